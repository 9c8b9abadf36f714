import { createRootRoute, Link, Outlet } from '@tanstack/react-router';
import { Boxes } from 'lucide-react';
import { Tooltip } from 'radix-ui';
import { Button } from '@/components/ui/button';
import { useDensity } from '@/context/density';
import { useSession } from '@/stores/session';

export const Route = createRootRoute({ component: Shell });

function Shell() {
  const user = useSession((session) => session.user);
  const { toggle } = useDensity();
  return (
    <Tooltip.Provider delayDuration={0}>
      <header className="flex items-center gap-6 border-b border-slate-200 px-6 py-3">
        <Boxes className="text-brand" />
        <nav className="hidden gap-4 md:flex">
          <Link to="/">Overview</Link>
          <Link to="/orders">Orders</Link>
          <Link to="/customers">Customers</Link>
          <Link to="/settings">Settings</Link>
        </nav>
        <Button tone="quiet" className="ml-auto" onClick={toggle}>
          Density
        </Button>
        <output>{user ?? 'Signed out'}</output>
      </header>
      <main className="p-6">
        <Outlet />
      </main>
    </Tooltip.Provider>
  );
}
