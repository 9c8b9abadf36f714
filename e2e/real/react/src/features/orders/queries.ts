import { useQuery } from '@tanstack/react-query';
import { http } from '../../lib/http';

export interface Order {
  id: number;
  customer: string;
  total: number;
  placed: string;
}

export const useOrders = () =>
  useQuery({ queryKey: ['orders'], queryFn: async () => (await http.get<Order[]>('/orders.json')).data });
