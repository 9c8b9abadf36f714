import axios from 'axios';
import { useSession } from '@/stores/session';

export class SignedOut extends Error {}

export const http = axios.create({ baseURL: '/api' });
http.interceptors.response.use(undefined, (error) => {
  if (error.response?.status !== 401) throw error;
  useSession.getState().signOut();
  throw new SignedOut();
});
