import { Link } from '@tanstack/react-router';
import { Tooltip } from 'radix-ui';
import { Button } from '@/components/ui/button';
import { useOrders } from '../orders/queries';
import { CustomerBadge } from './badge';

export default function Customers() {
  const { data = [] } = useOrders();
  return (
    <>
      <h1 className="mb-4 text-2xl font-semibold">Our customers</h1>
      <ul className="mb-4 grid grid-cols-3 gap-3">
        {data.map(({ id, customer }) => (
          <Tooltip.Root key={id}>
            <Tooltip.Trigger asChild>
              <li className="rounded border p-4">
                <CustomerBadge name={customer} />
              </li>
            </Tooltip.Trigger>
            <Tooltip.Content className="bg-black px-2 text-white">Last order: {id}</Tooltip.Content>
          </Tooltip.Root>
        ))}
      </ul>
      <Button asChild>
        <Link to="/orders">See their purchases</Link>
      </Button>
    </>
  );
}
