import path from 'node:path';
import { memo } from '../base/memo.ts';
import { STATE_FOLDER } from '../build/output/output-record.ts';
import { forEachAtOnce, type Store } from './store.ts';

const PAGE = /\.html?$/i;
const TEXT = /\.(html?|[cm]?js|css|json|webmanifest|svg)$/i;
/** What may be the last part of a URL, in any of those formats. */
const FILE_NAME = /[^\s"'`()<>=,;:?#/\\]+/g;

/**
 * The files that the site's pages lead to, whatever the ledger says. It goes by the names that each file mentions, so it
 * errs on the side of keeping. Files for which `isKnown` holds are not read, since their release lists what they lead to.
 */
export async function reachedFromPages(store: Store, isKnown: (key: string) => boolean): Promise<Set<string>> {
  const keys = (await store.list('')).filter((key) => !key.startsWith(`${STATE_FOLDER}/`));
  const byName = new Map<string, string[]>();
  for (const key of keys) for (const name of spellingsOf(key)) memo(byName, name, () => []).push(key);

  const reached = new Set(keys.filter((key) => PAGE.test(key) && !key.startsWith('packages/')));
  for (let wave = [...reached]; wave.length;) {
    const next: string[] = [];
    await forEachAtOnce(wave, async (key) => {
      const text = (await store.read(key))?.bytes.toString() ?? '';
      for (const name of new Set(text.match(FILE_NAME)))
        for (const found of byName.get(name) ?? []) {
          if (!reached.has(found) && TEXT.test(found) && !isKnown(found)) next.push(found);
          reached.add(found);
        }
    });
    wave = next;
  }
  return reached;
}

/** A name with a space or a bracket is found by its last part, which has the hash. */
function spellingsOf(key: string): Set<string> {
  const name = path.posix.basename(key);
  return new Set([name, encodeURI(name), encodeURIComponent(name)].flatMap((one) => one.match(FILE_NAME)?.at(-1) ?? []));
}
