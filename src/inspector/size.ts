import type { LoaderInternals } from '../features/internals.ts';
import { partsFor } from '../manifest/variants.ts';

/** The bytes of a package's own JS and CSS, before compression: by the manifest, or else as the browser measured them. */
export function sizeOf({ inPage, catalog, conditions }: LoaderInternals, name: string): number | undefined {
  let entry;
  try {
    entry = inPage.get(name)?.entry ?? catalog().get(name);
  } catch {
    // A load tells what is wrong with the entry.
    return undefined;
  }
  let total = 0;
  for (const { url, size } of partsFor(entry, conditions()).flatMap(({ js, css }) => [...js, ...css])) {
    // The dev server's files only point at the sources.
    const canMeasure = size === undefined && inPage.has(name) && !url.includes('/@lading/');
    const [timing] = canMeasure ? (performance.getEntriesByName(url) as PerformanceResourceTiming[]) : [];
    const bytes = size ?? (timing?.decodedBodySize || undefined);
    if (bytes === undefined) return undefined;
    total += bytes;
  }
  return total || undefined;
}

export const formatSize = (bytes: number): string =>
  bytes < 1e3 ? `${bytes} B` : bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
