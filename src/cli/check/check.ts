import { memo } from '../../base/memo.ts';
import { checkEntries, checkEntriesOfOtherHosts } from './entries.ts';
import { checkFiles, checkManifestHeaders } from './files.ts';
import { formatProblem, openManifests, type Problem } from '../manifests.ts';
import { counted, printJson, textOf, type Flags, type Io } from '../terminal.ts';

/** A server's cache setting is one mistake, however many files it touches. */
const MAX_CACHE_WARNINGS = 5;

/** `lading check`. Resolves to the exit code. */
export async function check(inputs: readonly string[], flags: Flags, io: Io): Promise<number> {
  const found: Problem[] = [];
  const sources = await openManifests(inputs, flags, found);
  sources.forEach(checkManifestHeaders);
  const { packages } = checkEntries(sources);
  const others = sources.flatMap(checkEntriesOfOtherHosts);
  const files = flags.skipFiles ? 0 : await checkFiles([...packages.values(), ...others], textOf(flags.site));

  // Files arrive in any order, and a report should not.
  const byPackage = new Map<string | undefined, Problem[]>([undefined, ...packages.keys()].map((name) => [name, []]));
  for (const problem of found) memo(byPackage, problem.package, () => []).push(problem);
  const problems = [...byPackage.values()].flat();
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const ok = !(flags.strict ? problems.length : errors);
  if (flags.json) printJson({ ok, packages: packages.size, files, problems }, io);
  else {
    const unlisted = new Set(problems.filter(({ code }) => code === 'cache').slice(MAX_CACHE_WARNINGS));
    for (const problem of problems) if (!unlisted.has(problem)) io.print(formatProblem(problem));
    if (unlisted.size) io.print(`…and ${counted(unlisted.size, 'more cache warning')}; --json lists all.`);
    const verdict = problems.length
      ? `${counted(errors, 'error')}, ${counted(problems.length - errors, 'warning')}`
      : 'No problems';
    io.print(`${problems.length ? '\n' : ''}${verdict} in ${counted(packages.size, 'package')} and ${counted(files, 'file')}.`);
  }
  return ok ? 0 : 1;
}
