// Which previews this browser gets. The loader and the script of `inline` both ask, and must come to the same answer.
import { choicesIn, type Preview } from '../manifest/meta/host-choice.ts';

/** The ids of the previews that this browser has asked for. */
const ASKED_KEY = 'lading:preview';
/** The text that decides this browser's side in every rollout. */
export const SEED_KEY = 'lading:browser';

/** What the address has asked for, if it has asked. One page may read several manifests. */
let asked: string | undefined;

/** Gives the stored text, after storing `value` if there is one. Storage may be forbidden, or full. */
export function stored(key: string, value?: string): string | undefined {
  try {
    if (value !== undefined) localStorage.setItem(key, value);
    return localStorage.getItem(key) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Spreads texts evenly over the numbers from 0 to 100. */
export function placeOf(text: string): number {
  let hash = 1;
  for (const character of text) hash = Math.imul(hash ^ (hash >>> 15) ^ character.charCodeAt(0), 2654435761);
  return ((hash >>> 0) / 2 ** 32) * 100;
}

/**
 * The previews that a page gets of a manifest's, and the one among them that its user has asked for. That one was checked
 * against the live releases alone, so no rollout goes with it.
 */
export function choosePreviews(
  packages: Readonly<Record<string, unknown>>,
  hostId: string | null = '',
  seed?: string,
): [chosen: Preview[], asked?: Preview] {
  const all = Object.values(packages).flatMap((entry) => choicesIn(entry).flatMap(({ preview }) => preview ?? []));
  // A router may have changed the address since the page was asked for.
  const address = performance.getEntriesByType?.('navigation')[0]?.name;
  const name = /[?&]lading-preview=([^&#]*)/.exec(`${address}#${globalThis.location}`)?.[1];
  if (name !== undefined) {
    const id = all.find((one) => one.name === name)?.id ?? '';
    stored(ASKED_KEY, (asked = asked?.includes(id) ? asked : (asked ?? '') + id));
  }
  const fitting = all.filter(({ except }) => !except?.includes(hostId!));
  const wanted = fitting.filter(({ id }) => (asked ?? stored(ASKED_KEY))?.includes(id));
  const isIn = ({ id, percent }: Preview): unknown =>
    percent && (seed ??= stored(SEED_KEY) ?? stored(SEED_KEY, `${Math.random()}`)) && placeOf(id + seed + id) < percent;
  return wanted[0] ? [wanted, wanted[0]] : [fitting.filter(isIn)];
}
