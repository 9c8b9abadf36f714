import { defineStore } from 'pinia';
import { ref } from 'vue';

export const useUser = defineStore('user', () => {
  const name = ref('Clerk');
  return { name, signOut: () => (name.value = null) };
});
