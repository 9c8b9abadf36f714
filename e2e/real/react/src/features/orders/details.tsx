import { addDays, formatDistance } from 'date-fns';
import { CustomerBadge } from '@/features/customers/badge';
import type { Order } from './queries';

export default function Details({ order }: { order: Order }) {
  return (
    <p className="mt-3">
      <CustomerBadge name={order.customer} /> pays in {formatDistance(addDays(order.placed, 14), order.placed)}
    </p>
  );
}
