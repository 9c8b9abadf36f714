import { isRecord } from '../../base/records.ts';
import type { Scope } from '../../base/scope.ts';

/**
 * Where an entry stands in the browser's history, which no API tells in every engine. Positions compare only within
 * one run: a row of entries that the router has seen being added.
 */
type Stamp = readonly [run: string, position: number];

/** How often the address is read, where the browser does not tell of `pushState`. */
const POLL_MS = 100;

/** How the address has changed, when it was not by the router. */
export type Move = 'traverse' | 'push' | 'replace';

/** The browser's history, with a way to take a move back. */
export interface History {
  /** Names the entry that the browser is at. */
  key(): string;
  write(url: string, replace?: boolean): void;
  /** Makes the browser's entry the one that `revert` returns to. */
  accept(): void;
  /** Goes back to the accepted entry, and leaves the others as they are. */
  revert(): void;
}

const readStamp = (): Stamp | undefined => (history.state as { lading?: Stamp } | null)?.lading;
const newRun = (): Stamp => [Math.random().toString(36).slice(2), 0];
const next = ([run, position]: Stamp): Stamp => [run, position + 1];

/** Follows Back, Forward, jumps to an anchor, and the `pushState` and `replaceState` of other code. */
export function watchHistory(scope: Scope, onMove: (move: Move) => void): History {
  const { signal } = scope;
  let seen = { stamp: readStamp() ?? newRun(), url: location.href, length: history.length };
  let accepted = seen;
  let isReverting = false;
  /** A write has to wait until the browser is back. */
  let afterRevert: (() => void) | undefined;

  /** Notes where the browser is, and marks that entry. Other code's state is kept. */
  function arriveAt(stamp: Stamp): void {
    seen = { stamp, url: location.href, length: history.length };
    const state: unknown = history.state ?? {};
    const isPlain = isRecord(state) && state.constructor === Object;
    if (isPlain && `${readStamp()}` !== `${stamp}`) history.replaceState({ ...state, lading: stamp }, '');
  }

  function onPopState(): void {
    const stamp = readStamp();
    const isNew = !stamp && history.length !== seen.length;
    arriveAt(stamp ?? (isNew ? next(seen.stamp) : newRun()));
    const isBack = isReverting && `${stamp}` === `${accepted.stamp}`;
    const waiting = afterRevert;
    isReverting = false;
    afterRevert = undefined;
    if (isBack) waiting?.();
    else onMove(stamp ? 'traverse' : 'push');
  }

  function noticeWrite(isPush = history.length !== seen.length): void {
    if (signal.aborted || isReverting || (location.href === seen.url && !isPush)) return;
    // `popstate` is about to tell of this one.
    const stamp = readStamp();
    if (stamp && `${stamp}` !== `${seen.stamp}`) return;
    // A frame's navigations count in the length too.
    if (location.href === seen.url && stamp) return void (seen = { ...seen, length: history.length });
    arriveAt(isPush ? next(seen.stamp) : seen.stamp);
    onMove(isPush ? 'push' : 'replace');
  }

  function write(url: string, replace?: boolean): void {
    if (isReverting) return void (afterRevert = () => write(url, replace));
    const stamp = replace || url === location.href ? seen.stamp : next(seen.stamp);
    if (stamp !== seen.stamp) history.pushState({ lading: stamp }, '', url);
    else if (url !== location.href) history.replaceState(history.state, '', url);
    arriveAt(stamp);
    accepted = seen;
  }

  function revert(): void {
    if (isReverting) return;
    const [[run, from], [acceptedRun, to]] = [seen.stamp, accepted.stamp];
    if (run !== acceptedRun || from === to) return write(accepted.url, run === acceptedRun);
    isReverting = true;
    history.go(to - from);
  }

  arriveAt(seen.stamp);
  addEventListener('popstate', onPopState, { signal });
  const { navigation } = globalThis as { navigation?: EventTarget };
  if (navigation) {
    navigation.addEventListener(
      'currententrychange',
      (event) => {
        const { navigationType: type } = event as { navigationType?: string };
        // After the caller has finished: that may be `write`.
        if (type === 'push' || type === 'replace')
          queueMicrotask(() => location.href === seen.url || noticeWrite(type === 'push'));
      },
      { signal },
    );
  } else {
    const timer = setInterval(() => noticeWrite(), POLL_MS);
    scope.add(() => clearInterval(timer));
  }

  return { key: () => `${seen.stamp}`, write, accept: () => void (accepted = seen), revert };
}
