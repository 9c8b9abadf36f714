import { create } from 'zustand';

interface Session {
  user: string | null;
  rename(user: string): void;
  signOut(): void;
}

export const useSession = create<Session>((set) => ({
  user: 'Clerk',
  rename: (user) => set({ user }),
  signOut: () => set({ user: null }),
}));
