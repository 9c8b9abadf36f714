import axios from 'axios';
import { useUser } from './stores/user';

export const http = axios.create({ baseURL: '/api' });
http.interceptors.response.use(
  (response) => response.data,
  (error) => {
    if (error.response?.status === 401) useUser().signOut();
    throw error;
  },
);
