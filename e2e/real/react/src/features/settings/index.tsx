import { useMutation } from '@tanstack/react-query';
import dayjs from 'dayjs';
import { Switch } from 'radix-ui';
import * as React from 'react';
import { Button } from '@/components/ui/button';
import { useDensity } from '@/context/density';
import { http, SignedOut } from '@/lib/http';
import { useSession } from '@/stores/session.ts';

export function Settings() {
  const { user, rename } = useSession();
  const { isCompact, toggle } = useDensity();
  const id = React.useId();
  const save = useMutation({ mutationFn: () => http.get('/save') });
  return (
    <form className="flex max-w-sm flex-col gap-4" action={() => save.mutate()}>
      <h1 className="text-2xl font-semibold">Your settings</h1>
      <label htmlFor={id}>Name</label>
      <input id={id} className="rounded border px-2 py-1" value={user ?? ''} onChange={(event) => rename(event.target.value)} />
      <Switch.Root
        aria-label="Compact"
        checked={isCompact}
        onCheckedChange={toggle}
        className="h-5 w-9 rounded-full bg-slate-300 data-[state=checked]:bg-brand"
      />
      <small>Member since {dayjs('2024-02-03').format('MMMM YYYY')}</small>
      <Button>Save</Button>
      {save.error instanceof SignedOut && (
        <p role="alert" className="text-rose-600">
          Your session has ended
        </p>
      )}
    </form>
  );
}
