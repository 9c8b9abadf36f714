import { format } from 'date-fns';
import { Eye } from 'lucide-react';
import { lazy, Suspense } from 'react';
import { Button } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { useDensity } from '@/context/density';
import { cn, money } from '@/lib/utils';
import { useOrders } from './queries';
import { STATUSES } from './statuses';

const Details = lazy(() => import('./details'));

export function Orders() {
  const { data = [] } = useOrders();
  const { isCompact } = useDensity();
  return (
    <>
      <h1 className="mb-4 text-2xl font-semibold">All orders</h1>
      <p>{STATUSES.join(' or ')}</p>
      <table className="w-full divide-y divide-slate-200" data-compact={isCompact}>
        <tbody>
          {data.map((order) => (
            <tr key={order.id} className={cn('odd:bg-slate-50', isCompact ? 'h-8' : 'h-14')}>
              <td>{order.customer}</td>
              <td>{format(order.placed, 'd. MMMM yyyy')}</td>
              <td className="tabular-nums">{money(order.total)}</td>
              <td>
                <Dialog
                  title={`Order ${order.id}`}
                  trigger={
                    <Button>
                      <Eye size={14} /> Open {order.id}
                    </Button>
                  }
                >
                  <div>
                    <Suspense>
                      <Details order={order} />
                    </Suspense>
                  </div>
                </Dialog>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
