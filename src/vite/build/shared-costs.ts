import type { Rolldown } from 'vite';
import { librariesIn } from '../../build/project/libraries.ts';
import type { Session } from '../session.ts';
import { lateFilesOf } from './provision-files.ts';

/** From this many bytes before minifying, a library on the first page is worth a warning. */
const LARGE = 100_000;

/** A library in `shared` is kept whole. If the first page imports it too, the bundler may put all of it there. */
export function costsOfShared({ options: { shared = [] }, provision }: Session, bundle: Rolldown.OutputBundle): string[] {
  const pages = shared.length ? (lateFilesOf(provision, bundle)?.ofPages ?? []) : [];
  const sizes = librariesIn(Object.fromEntries(pages.flatMap((name) => (bundle[name] ? [[name, bundle[name]]] : []))));
  // These are whole in any build.
  const isWhole = (name: string): boolean => name === 'react' || name === 'react-dom';
  // A library may keep its code in parts of its own scope, as Vue does.
  const sizeOf = (name: string): number =>
    [...sizes].reduce((sum, [library, size]) => sum + (library === name || library.startsWith(`@${name}/`) ? size : 0), 0);
  return shared
    .filter((name) => !isWhole(name) && sizeOf(name) >= LARGE)
    .map(
      (name) =>
        `"shared" keeps all of "${name}", and ${Math.round(sizeOf(name) / 1000)} kB of it (before minifying) are on the first page. Under autoShare, packages get what they use without that list, so consider removing it there.`,
    );
}
