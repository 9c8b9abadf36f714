import path from 'node:path';
import type { ResolvedConfig } from 'vite';
import { suggest } from '../base/suggest.ts';
import { buildAlone, newPublicFiles, type Neighbours } from '../build/build-alone.ts';
import type { BuiltPackage } from '../build/built-package.ts';
import type { Descriptor } from '../build/project/descriptor.ts';
import { prepareTypes, withTypes } from '../build/types/emit-types.ts';
import { shown } from '../build/errors.ts';
import { HOST_FILE, readHostFile, type HostFile } from '../build/host/host-file.ts';
import { unmetNeeds } from '../build/host/lacks.ts';
import { manifestFileOf } from '../build/output/output-record.ts';
import { withOutputPlugins } from '../build/output/output-pass.ts';
import { filesOf, writeOutput } from '../build/output/output.ts';
import { refuseOverlap } from '../build/output/overlap.ts';
import { readCheckout, recordBuild } from '../build/record/write-record.ts';
import { warningsOf } from '../build/review.ts';
import { replaceFile } from '../build/output/replace-file.ts';
import { followSplit } from '../build/split/described.ts';
import type { LadingOptions } from '../vite/options.ts';
import { createSession, type Session } from '../vite/session.ts';
import { buildSettings, userConfigOf } from '../vite/build/user-config.ts';
import { keepGeneratedTypes } from './types/generated-types.ts';
import { openProject } from './open-project.ts';
import { counted, formatSize, printJson, startProgress, UsageError, type Flags } from './terminal.ts';

/** A longer list would bury the warnings. */
const MAX_LISTED = 30;

const UNCHECKED = `The output has no packages/${HOST_FILE}, so nothing shows whether the host's stylesheet has these packages' classes. Put the deployed host's file there, or pass --host.`;

/** A project whose packages have been scanned. */
export interface Opened {
  readonly config: ResolvedConfig;
  readonly options: LadingOptions;
  readonly session: Session;
}

/** How `buildInto` builds. */
export interface BuildRequest {
  /** Whether the user named these packages. The output's other packages then stay in its manifest. */
  readonly isNamed?: boolean;
  /** The live host, in place of the output's `host.json`. */
  readonly host?: HostFile;
  readonly neighbours?: Neighbours;
  readonly keep?: boolean;
  readonly force?: boolean;
  onBuilt?(built: BuiltPackage): void;
}

/** Opens the project and scans its packages. The warnings are about their descriptors. */
export async function openPackages(flags: Flags): Promise<Opened & { warnings: string[] }> {
  const { config, options } = await openProject(flags);
  const session = createSession(options);
  await session.connect(config.root);
  return { config, options, session, warnings: session.scan(config.root) };
}

/** The packages with these names, or all if there are none. Throws for a name that the project lacks. */
export function choosePackages({ session: { project } }: Opened, names: readonly string[]): Descriptor[] {
  const all = [...project.packages.keys()];
  const unknown = names.find((name) => !project.packages.has(name));
  if (unknown !== undefined) {
    const known = all.length ? ` There are ${all.slice(0, 10).join(', ')}${all.length > 10 ? ' and more' : ''}.` : '';
    throw new UsageError(`there is no package "${unknown}".${suggest(unknown, all) || known}`);
  }
  return [...project.packages.values()].filter(({ name }) => !names.length || names.includes(name));
}

/** Builds packages into an output folder, and prints nothing. Nothing is written until every package has been built. */
export async function buildInto(
  { config, options, session }: Opened,
  chosen: readonly Descriptor[],
  outDir: string,
  { isNamed = false, host: live, neighbours, keep = false, force = false, onBuilt }: BuildRequest = {},
): Promise<{ built: BuiltPackage[]; warnings: string[] }> {
  const { root } = config;
  const warnings: string[] = [];
  const settings = await buildSettings(config, options);
  let built: BuiltPackage[] = [];
  keepGeneratedTypes(root);
  await withOutputPlugins(await userConfigOf(config), outDir, async () => {
    const checkout = readCheckout(root, session.project, chosen);
    const host = live ?? session.remote?.description ?? readHostFile(outDir);
    if (host?.split) session.project = followSplit(session.project, host, neighbours?.exports);
    else await session.split(settings);
    const names = chosen.map(({ name }) => name);
    const typing = options.types !== false && { root, thread: session.typeThread, cache: settings.cache, force };
    if (typing) prepareTypes(session.project, names, typing);
    const alone = await buildAlone(session.project, names, { ...settings, against: host, force, onBuilt }, neighbours);
    const { project } = alone;
    ({ built } = alone);
    warnings.push(...alone.warnings);
    refuseOverlap(outDir, { root, project, files: built.flatMap(({ modules }) => modules) });
    // What a live host lacks is for the publish to refuse.
    if (host && !live && project.host) warnings.push(...unmetNeeds(host, built));
    if (!host && config.plugins.some(({ name }) => /tailwind|unocss/.test(name))) warnings.push(UNCHECKED);
    const warn = (message: string): void => void warnings.push(message);
    const typed = typing ? await withTypes(project, built, typing, warn) : { built };
    await writeOutput(outDir, { built: typed.built, isPartial: isNamed, keep, order: [...project.packages.keys()] });
    const publics = new Map(built.map((one) => [one.name, newPublicFiles(host, one, config.publicDir)]));
    for (const [name, content] of [...publics.values()].flatMap((files) => [...files]))
      replaceFile(path.join(outDir, name), content);
    await recordBuild(outDir, { checkout, built: typed.built, isNamed, publics });
    return filesOf(typed);
  });
  return { built, warnings: [...warnings, ...warningsOf(session.project, built)] };
}

/** `lading build`. */
export async function build(names: readonly string[], flags: Flags): Promise<void> {
  const started = performance.now();
  const opened = await openPackages(flags);
  const { config, session } = opened;
  if (!session.project.packages.size)
    throw new Error(`${shown(config.root)} has no packages. Run "lading new NAME", or pass --root or --packages.`);
  const chosen = choosePackages(opened, names);
  const outDir = path.resolve(config.root, config.build.outDir);
  const manifest = manifestFileOf(outDir);
  const progress = startProgress('Built', chosen.length);
  const { built, warnings: ofBuild } = await buildInto(opened, chosen, outDir, {
    isNamed: names.length > 0,
    keep: !!flags.keep,
    force: !!flags.force,
    onBuilt: ({ name }) => progress.step(name),
  }).finally(progress.end);
  const warnings = [...opened.warnings, ...ofBuild];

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
