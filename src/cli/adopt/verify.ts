// Builds an application in memory, as one build and split, and weighs each entry and lazy route in both.
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, type Plugin, type ResolvedConfig, type Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { forSources } from '../../build/compile/user-plugins.ts';
import { shown } from '../../build/errors.ts';
import { packageOf } from '../../build/split/apply.ts';
import { fileOf } from '../../build/split/plan.ts';
import { createCatalog } from '../../manifest/catalog.ts';
import { closureOf } from '../../manifest/graph.ts';
import { readManifest } from '../../manifest/read.ts';
import { chunksIn, lateFilesOf } from '../../vite/build/provision-files.ts';
import { userConfigOf } from '../../vite/build/user-config.ts';
import { MANIFEST_PATH, type LadingOptions } from '../../vite/options.ts';
import { pluginsOf } from '../../vite/plugins.ts';
import { createSession, type Session } from '../../vite/session.ts';
import { formatSize } from '../terminal.ts';

interface Weight {
  /** After gzip. */
  readonly bytes: number;
  readonly requests: number;
}

/** What a visitor with an empty cache fetches of scripts and stylesheets, for an entry, or for the entry and one lazy route. */
export interface Comparison {
  readonly name: string;
  readonly before: Weight;
  readonly after: Weight;
}

const NOWHERE = 'http://site/';

async function bundleOf(config: ResolvedConfig, own: readonly Plugin[]): Promise<Rolldown.OutputBundle> {
  const user = await userConfigOf(config);
  let files: Rolldown.OutputBundle = {};
  const reader: Plugin = {
    name: 'lading:verify',
    generateBundle: { order: 'post', handler: (_, bundle) => void (files = { ...bundle }) },
  };
  // Lading's plugin reads the config file by itself, for the packages.
  const keepFile: Plugin = {
    name: 'lading:config-file',
    configResolved: {
      order: 'pre',
      handler: (resolved) => void Object.assign(resolved, { configFile: config.configFile, inlineConfig: config.inlineConfig }),
    },
  };
  const output = await build({
    ...user,
    configFile: false,
    logLevel: 'error',
    plugins: [keepFile, ...own, ...forSources(user.plugins as Plugin[], true), reader],
    build: { ...user.build, write: false, watch: null, sourcemap: false, reportCompressedSize: false },
  });
  const all = [output].flat().flatMap((one) => ('output' in one ? one.output : []));
  return { ...files, ...Object.fromEntries(all.map((file) => [file.fileName, file])) };
}

/** A chunk with all that it imports, and their stylesheets. */
function filesOf(bundle: Rolldown.OutputBundle, roots: readonly string[]): string[] {
  const found = new Set(roots);
  for (const name of found) {
    const file = bundle[name];
    if (file?.type === 'chunk') for (const next of [...file.imports, ...(file.viteMetadata?.importedCss ?? [])]) found.add(next);
  }
  return [...found];
}

function scaleFor(bundle: Rolldown.OutputBundle): (names: readonly string[]) => Weight {
  const sizes = new Map<string, number>();
  const sizeOf = (file: Rolldown.OutputBundle[string]): number =>
    memo(sizes, file.fileName, () => gzipSync(file.type === 'chunk' ? file.code : file.source).length);
  return (names) => {
    const files = [...new Set(names)].flatMap((name) => bundle[name] ?? []);
    return { bytes: files.reduce((sum, file) => sum + sizeOf(file), 0), requests: files.length };
  };
}

/** What the split application fetches for an `import()` of this module. */
function splitFilesOf(id: string, bundle: Rolldown.OutputBundle, { project, provision, gates, built }: Session): string[] {
  const packages = Object.fromEntries(built.map(({ name, entry }) => [name, entry]));
  const catalog = createCatalog([readManifest({ packages }, NOWHERE + MANIFEST_PATH)]);
  const late = lateFilesOf(provision, bundle);
  const exported = (packageOf(project, id) ? [id] : (gates.get(id) ?? [])).flatMap((file) => project.locateFile(file) ?? []);
  const ofPackages = exported
    .flatMap(({ name }) => closureOf(catalog, name))
    .flatMap(({ entry: { name, parts } }) => [
      ...[...parts[0]!.js, ...parts[0]!.css].map(({ url }) => decodeURI(url.slice(NOWHERE.length))),
      ...(provision.parts.get(name) ?? []).flatMap((group) => late?.ofGroups[group] ?? []),
    ]);
  const own = chunksIn(bundle).find((chunk) => chunk.facadeModuleId === id || chunk.moduleIds.includes(id));
  return [...ofPackages, ...filesOf(bundle, own ? [own.fileName] : [])];
}

export async function compareBuilds(config: ResolvedConfig, options: LadingOptions): Promise<Comparison[]> {
  const session = createSession({ ...options, types: false });
  const plain = await bundleOf(config, []);
  const split = await bundleOf(config, pluginsOf(session));
  const [weighPlain, weighSplit] = [scaleFor(plain), scaleFor(split)];
  const startOf = (bundle: Rolldown.OutputBundle, id?: string | null): string[] => {
    const entries = chunksIn(bundle).filter(({ isEntry }) => isEntry);
    const entry = entries.find(({ facadeModuleId }) => facadeModuleId === id) ?? entries[0];
    const hasLoader = bundle === split && !!lateFilesOf(session.provision, split);
    return [...filesOf(bundle, entry ? [entry.fileName] : []), ...(hasLoader ? [MANIFEST_PATH] : [])];
  };
  // A package's own lazy chunks are no routes.
  const isRoute = (id: string): boolean =>
    path.isAbsolute(id) &&
    !id.includes('/node_modules/') &&
    (!packageOf(session.project, id) || !!session.project.locateFile(id));
  const rows = chunksIn(plain).flatMap(({ fileName, facadeModuleId: id, isEntry, isDynamicEntry }) => {
    if (!id || !(isEntry || (isDynamicEntry && isRoute(id)))) return [];
    const before = weighPlain([...startOf(plain, id), ...filesOf(plain, [fileName])]);
    const after = weighSplit([...startOf(split, id), ...(isEntry ? [] : splitFilesOf(id, split, session))]);
    return { name: shown(fileOf(id)), isEntry, before, after };
  });
  return rows
    .sort((one, other) => Number(other.isEntry) - Number(one.isEntry) || one.name.localeCompare(other.name))
    .map(({ name, before, after }) => ({ name, before, after }));
}

export function describeComparison(rows: readonly Comparison[]): string {
  const width = Math.max(...rows.map(({ name }) => name.length));
  const cell = ({ bytes, requests }: Weight): string => `${formatSize(bytes).padStart(9)} in ${`${requests}`.padEnd(3)}`;
  return [
    'Gzip bytes and requests for a first visit to each entry and lazy route:',
    `  ${''.padEnd(width)}  ${'One build'.padEnd(16)}  Split`,
    ...rows.map(({ name, before, after }) => `  ${name.padEnd(width)}  ${cell(before)}  ${cell(after)}`.trimEnd()),
  ].join('\n');
}
