import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { shown } from '../../build/errors.ts';
import { checkEntries } from '../check/entries.ts';
import { download } from '../download.ts';
import { fillersOf, measure } from './nodes.ts';
import { graphPage, PAGE_START } from './page.ts';
import { formatProblem, openManifests, type Problem } from '../manifests.ts';
import { counted, printJson, textOf, type Flags, type Io } from '../terminal.ts';

/** `lading graph`. A manifest with faults is drawn all the same, since the picture helps to find them. */
export async function graph(inputs: readonly string[], flags: Flags, io: Io): Promise<void> {
  const problems: Problem[] = [];
  const sources = await openManifests(inputs, flags, problems);
  if (sources.length < (new Set(inputs).size || 1)) throw new Error(problems.map(formatProblem).join('\n'));
  const { packages, requirements } = checkEntries(sources);
  const nodes = measure(requirements);
  if (flags.json) {
    const slots = Object.fromEntries(fillersOf(nodes));
    return printJson({ ok: true, packages: nodes.filter(({ isWildcard }) => !isWildcard), slots, problems }, io);
  }

  const file = path.resolve(textOf(flags.out) ?? 'lading-graph.html');
  if (!(await mayWrite(file)))
    throw new Error(`${shown(file)} exists, and "lading graph" did not write it. Nothing was written. Name another with --out.`);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, graphPage(nodes, problems));
  if (problems.length) io.warn(`warning: the manifests have ${counted(problems.length, 'problem')}. "lading check" lists them.`);
  io.print(`Drew ${counted(packages.size, 'package')}: ${shown(file)}`);
}

/** Whether writing loses nothing but an earlier graph. An empty file and a pipe hold nothing to lose. */
async function mayWrite(file: string): Promise<boolean> {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return !lstatSync(file, { throwIfNoEntry: false });
  if (!stats.isFile()) return stats.isFIFO() || stats.isCharacterDevice();
  if (!stats.size) return true;
  const start = await download(pathToFileURL(file).href, undefined, PAGE_START.length);
  // Git may have changed the line ends of a page that was checked in.
  return 'bytes' in start && start.bytes.toString().replaceAll('\r\n', '\n').startsWith(PAGE_START);
}
