import { isRecord, own } from '../../base/records.ts';
import type { Asset, Entry } from '../entry.ts';
import { HOSTS_KEY } from './host-choice.ts';
import { RELEASE_KEY } from './release.ts';
import { HINTS_KEY } from './supplement.ts';

/**
 * Where a manifest entry names the files of its lazy views, so that they can travel beside the package's own.
 * It is a key of `meta`, since the first release refuses an entry with any other key that it does not know.
 */
export const LAZY_VIEWS = 'lading:views';

/** The lazy chunk of one view, as the table in its package's entry has it. */
export interface LazyView {
  readonly id: string;
  /** By their indexes in that table. The URLs are relative to the entry's last script. */
  readonly files: Readonly<Record<string, { readonly url: string; readonly integrity?: string }>>;
  readonly requires?: readonly string[];
}

/** Parts an entry's `meta` into the host's own data and the lazy views. */
export function readMeta(written: unknown): { meta: Record<string, unknown>; lazyViews?: Readonly<Record<string, LazyView>> } {
  const { [LAZY_VIEWS]: lazyViews, ...meta } = isRecord(written) ? written : ({} as Record<string, unknown>);
  for (const key of [HOSTS_KEY, HINTS_KEY, RELEASE_KEY]) delete meta[key];
  return { meta, lazyViews: lazyViews as Record<string, LazyView> | undefined };
}

/** The chunk of a view, if it is lazy: its files, each with its index, and the URL that they resolve against. */
export function lazyViewOf(
  entry: Entry,
  view: string,
): { id: string; files: (readonly [number, Asset])[]; requires: readonly string[]; base: string } | undefined {
  const chunk = own(readMeta(entry.meta).lazyViews, view);
  if (!chunk) return undefined;
  const files = Object.entries(chunk.files).map(([index, file]) => [Number(index), file] as const);
  return { id: chunk.id, files, requires: chunk.requires ?? [], base: entry.parts[0]!.js.at(-1)!.url };
}
