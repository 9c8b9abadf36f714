import { createFileRoute } from '@tanstack/react-router';
import Customers from '../features/customers/page';

export const Route = createFileRoute('/customers')({ component: Customers });
