import { defineStore } from 'pinia';
import { ref } from 'vue';
import { http } from '@/http';

export const useStock = defineStore('stock', () => {
  const rows = ref([]);
  http.get('/stock.json').then((data) => (rows.value = data));
  return { rows };
});
