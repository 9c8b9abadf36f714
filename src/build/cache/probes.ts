import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Compiled } from '../compile/compile.ts';
import type { Descriptor } from '../project/descriptor.ts';
import type { Probe } from './fingerprints.ts';
import { libraryOf } from '../project/libraries.ts';

// `import.meta.glob(…)`, and `import(…)` or `new URL(…)` with a template: each takes whatever files fit a pattern.
const PATTERNS = /import\.meta\.glob\b[^(]*\(([^)]*)|(?:\bimport|new URL)\s*\(\s*(`[^`]*\$\{[^`]*`|['"][^'"]*['"](?=\s*\+))/g;

/** All that would have to stay the same for a build to come out the same. Nothing, if that cannot be known. */
export function probesOf({ folder }: Descriptor, { inputs, bare }: Compiled): Probe[] | undefined {
  const isInside = (file: string): boolean => !/^\.\.([/\\]|$)|^\w:/.test(path.relative(folder, file));
  const isLibrary = (file: string): boolean => file.includes('node_modules');
  if (inputs.isOpaque || [...inputs.watched].some((file) => /[*{]/.test(file) && !existsSync(file))) return undefined;

  const probes: Probe[] = [['content', path.resolve(folder)]];
  for (const file of [...inputs.modules, ...inputs.watched].map((one) => path.resolve(one))) {
    probes.push(['content', file], ['settings', path.dirname(file)]);
    if (!isInside(file) && !isLibrary(file)) probes.push(['rivals', file]);
  }
  for (const file of inputs.modules) {
    if (isLibrary(file)) continue;
    for (const [, list, template] of readFileSync(file, 'utf8').matchAll(PATTERNS)) {
      const patterns = [...(list ?? template!).split(/\bimport\s*:|\bquery\s*:/)[0]!.matchAll(/['"`]([^'"`]+)['"`]/g)];
      for (const [, pattern] of patterns) {
        // Aliases and `base` put a pattern anywhere.
        if (/^!|^(https?:|\$\{)/.test(pattern!)) continue;
        if (pattern![0] !== '.' || /\bbase\s*:/.test(list ?? '')) return undefined;
        probes.push(['content', path.resolve(file, '..', path.posix.dirname(`${pattern!.split(/[*?[{$]/)[0]}x`))]);
      }
    }
  }
  for (const [source, importer] of bare) {
    if (path.isAbsolute(importer)) probes.push(['library', path.dirname(importer), libraryOf(source)]);
  }
  return [...new Map(probes.map((probe) => [probe.join('\0'), probe])).values()];
}
