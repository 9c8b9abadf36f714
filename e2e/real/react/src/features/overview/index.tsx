import { TrendingUp } from 'lucide-react';
import { useOrders } from '@/features/orders/queries';
import { money } from '@/lib/utils';

export default function Overview() {
  const { data } = useOrders();
  return (
    <section className="w-72 rounded-xl bg-emerald-50 p-5">
      <h1 className="flex gap-2 text-xl">
        <TrendingUp /> Revenue
      </h1>
      {data && <p className="text-3xl font-bold text-emerald-700">{money(data.reduce((sum, { total }) => sum + total, 0))}</p>}
    </section>
  );
}
