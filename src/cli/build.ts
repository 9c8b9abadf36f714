import path from 'node:path';
import { suggest } from '../base/suggest.ts';
import { buildPackages } from '../build/build-packages.ts';
import type { BuiltPackage } from '../build/built-package.ts';
import { withTypes } from '../build/emit-types.ts';
import { shown } from '../build/errors.ts';
import { HOST_FILE, readHostFile, unmetNeeds } from '../build/host-file.ts';
import { manifestFileOf } from '../build/output-record.ts';
import { writeOutput } from '../build/output.ts';
import { refuseOverlap } from '../build/overlap.ts';
import { warningsOf } from '../build/review.ts';
import { checkClasses } from '../build/utilities.ts';
import { createSession } from '../vite/session.ts';
import { buildSettings } from '../vite/user-config.ts';
import { keepGeneratedTypes } from './generated-types.ts';
import { openProject } from './open-project.ts';
import { counted, formatSize, printJson, startProgress, UsageError, type Flags } from './terminal.ts';

/** A longer list would bury the warnings. */
const MAX_LISTED = 30;

const UNCHECKED = `The output has no packages/${HOST_FILE}, so nothing shows whether the host's stylesheet has these packages' classes. Put the deployed host's file there, or pass --host.`;

/** `lading build`. Nothing is written until every package has been built. */
export async function build(names: readonly string[], flags: Flags): Promise<void> {
  const started = performance.now();
  const { config, options } = await openProject(flags);
  const session = createSession(options);
  await session.connect(config.root);
  const warnings = session.scan(config.root);
  const { project } = session;
  const order = [...project.packages.keys()];
  if (!order.length)
    throw new Error(`${shown(config.root)} has no packages. Run "lading new NAME", or pass --root or --packages.`);
  const unknown = names.find((name) => !project.packages.has(name));
  if (unknown !== undefined) {
    const known = ` There are ${order.slice(0, 10).join(', ')}${order.length > 10 ? ' and more' : ''}.`;
    throw new UsageError(`there is no package "${unknown}".${suggest(unknown, order) || known}`);
  }

  const chosen = [...project.packages.values()].filter(({ name }) => !names.length || names.includes(name));
  keepGeneratedTypes(config.root);
  const progress = startProgress('Built', chosen.length);
  const settings = await buildSettings(config, options.cache);
  const built = await buildPackages(project, chosen, {
    ...settings,
    force: !!flags.force,
    onBuilt: ({ name }) => progress.step(name),
  }).finally(progress.end);
  const outDir = path.resolve(config.root, config.build.outDir);
  const manifest = manifestFileOf(outDir);
  refuseOverlap(outDir, { root: config.root, project, files: built.flatMap(({ modules }) => modules) });
  const host = session.remote?.description ?? readHostFile(outDir);
  if (host && project.host) warnings.push(...unmetNeeds(host, built));
  if (host?.utilities) warnings.push(...(await checkClasses(host.utilities, built, await settings.config())));
  if (!host && config.plugins.some(({ name }) => /tailwind|unocss/.test(name))) warnings.push(UNCHECKED);
  const warn = (message: string): void => void warnings.push(message);
  const typed =
    options.types === false
      ? { built }
      : withTypes(project, built, { root: config.root, cache: settings.cache, force: !!flags.force, warn });
  await writeOutput(outDir, { built: typed.built, isPartial: names.length > 0, keep: !!flags.keep, order });
  warnings.push(...warningsOf(project, built));

  const packages = built.map(summaryOf);
  if (flags.json) return printJson({ ok: true, manifest: shown(manifest), packages, warnings });
  const fresh = packages.filter(({ cached }) => !cached);
  const width = Math.max(0, ...fresh.map(({ name }) => name.length));
  for (const { name, files, bytes } of fresh.length > MAX_LISTED ? [] : fresh)
    console.log(`  ${name.padEnd(width)}  ${formatSize(bytes).padStart(9)}  ${counted(files.length, 'file')}`);
  for (const warning of warnings) console.warn(`warning: ${warning}`);
  const cached = fresh.length < packages.length ? `, ${packages.length - fresh.length} from the cache,` : '';
  const seconds = ((performance.now() - started) / 1e3).toFixed(1);
  console.log(`Built ${counted(packages.length, 'package')}${cached} in ${seconds} s: ${shown(manifest)}`);
}

function summaryOf({ name, entry, files, isCached }: BuiltPackage) {
  const served = [...files].filter(([file]) => !file.endsWith('.map'));
  const bytes = served.reduce((sum, [, content]) => sum + Buffer.byteLength(content), 0);
  return { name, version: entry.version, cached: isCached, bytes, files: [...files.keys()].sort() };
}
