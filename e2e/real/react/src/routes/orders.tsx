import { createFileRoute } from '@tanstack/react-router';
import { Orders } from '@/features/orders';
import { STATUSES } from '@/features/orders/statuses';

export const Route = createFileRoute('/orders')({
  validateSearch: ({ status }) => (STATUSES.includes(`${status}`) ? { status } : {}),
  component: Orders,
});
