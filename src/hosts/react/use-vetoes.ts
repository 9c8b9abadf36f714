import { useCallback, useEffect } from 'react';
import { mayLeave, vetoesIn, type Veto } from '../../application/vetoes.ts';

type Move = Record<'currentLocation' | 'nextLocation', { readonly pathname: string }>;

/** React Router's hook of that name. Lading does not import the router, so the host hands it over. */
export type UseBlocker = (shouldBlock: (move: Move) => boolean) => { state: string; proceed?(): void; reset?(): void };

/** The vetoes in the outlets that show a view, such as `Users:Main`. */
function vetoesOfView(id: string): Veto[] {
  const views = [...document.querySelectorAll<HTMLElement>('[data-lading-outlet] > [data-lading-view]')];
  return views.flatMap((view) => (view.dataset.ladingView === id ? vetoesIn(view.parentElement!) : []));
}

/** Holds a navigation until the view has agreed to be left. */
export function useVetoes(useBlocker: UseBlocker, id: string): void {
  const shouldBlock = useCallback(
    ({ currentLocation, nextLocation }: Move) =>
      currentLocation.pathname !== nextLocation.pathname && vetoesOfView(id).length > 0,
    [id],
  );
  const blocker = useBlocker(shouldBlock);
  useEffect(() => {
    if (blocker.state !== 'blocked') return;
    let isLatest = true;
    void mayLeave(vetoesOfView(id)).then((isAgreed) => isLatest && (isAgreed ? blocker.proceed?.() : blocker.reset?.()));
    return () => void (isLatest = false);
  }, [blocker, id]);
}
