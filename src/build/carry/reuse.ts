import type { Compiled } from '../compile/compile.ts';
import { digestOfFile } from '../record/sources.ts';
import type { Carrying } from './plugin.ts';

/** The last build of what each package carries, for a process that builds again and again against one host. */
export type CarriedBuilds = Map<string, { readonly key: string; readonly compiled: Compiled; readonly state: Carrying['state'] }>;

/** The application's files that a build has read. Libraries are taken to stay as they are. */
export const ownFilesOf = ({ inputs }: Compiled): string[] =>
  [...inputs.modules, ...inputs.watched].filter((file) => !file.includes('/node_modules/'));

/** Most edits change nothing of what a package carries, and that is the larger part of its build. */
export async function reusing(
  builds: CarriedBuilds | undefined,
  name: string,
  { entries, state }: Carrying,
  compile: () => Promise<Compiled>,
): Promise<Compiled> {
  const keyOf = (compiled: Compiled): string => JSON.stringify([entries, ownFilesOf(compiled).map(digestOfFile)]);
  const last = builds?.get(name);
  if (last && last.key === keyOf(last.compiled)) {
    for (const [id, held] of last.state) state.set(id, held);
    return last.compiled;
  }
  const compiled = await compile();
  builds?.set(name, { key: keyOf(compiled), compiled, state });
  return compiled;
}
