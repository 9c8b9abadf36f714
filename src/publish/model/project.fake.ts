// A repository with a host and three packages, and its builds. Each script is JSON that says what the code would do.
import type { HostFile } from '../../build/host/host-file.ts';
import type { LocalFile, Origin, Shipped, ShippedHost } from '../shipment.ts';
import { HOST } from '../state/ledger.ts';
import { HOST_KEY } from '../store.ts';
import type { Chance } from './chance.fake.ts';
import { hashOf, MINUTE } from './network.fake.ts';

export const NAMES = ['a', 'b', 'c'];

/** What the main script of a package or a host says. */
export interface Script {
  /** The names that it takes from each package. */
  readonly imports: Readonly<Record<string, readonly string[]>>;
  /** The names that a package gives to other packages, or the host to all. */
  readonly exports: readonly string[];
  /** The names that a package takes from the host. */
  readonly takes: readonly string[];
  /** The major version of the library that the host has, or that a package was built with, if it uses it. */
  readonly library?: number;
  readonly hostId?: string;
  /** The keys of the files that it loads. */
  readonly loads: readonly string[];
}

/** A build of a package or of the host. */
export interface Build {
  readonly name: string;
  /** The key of its main script, which tells it from other builds. */
  readonly key: string;
  readonly script: Script;
  readonly source: string;
  readonly files: readonly (LocalFile & { readonly text: string })[];
  /** As a part of a shipment. */
  ship(isMeant: boolean, commit: number | undefined): Shipped & ShippedHost;
}

interface Source {
  edit: number;
  imports: Record<string, string[]>;
  exports: string[];
  takes: string[];
  usesLibrary: boolean;
  /** Which of a few chunks it has, so that releases share files. */
  chunk: number;
  /** Which content its file with a fixed name has. With 0 it has none. */
  fixed: number;
  hasId?: boolean;
  isInline?: boolean;
  hasSecondPage?: boolean;
}

interface Checkout {
  library: number;
  sources: Record<string, Source>;
}

const toggled = (list: string[], item: string): string[] =>
  list.includes(item) ? list.filter((one) => one !== item) : [...list, item].sort();

/** The commits of a repository, which are numbered from 0. */
export function createProject(chance: Chance): { commit(name: string): number; build(name: string, commit: number): Build } {
  const fresh = (): Source => ({
    ...{ edit: 0, imports: {}, exports: ['x'], takes: [], chunk: 0 },
    ...{ usesLibrary: chance.odds(0.5), fixed: chance.below(2) },
  });
  const host = { ...fresh(), hasId: chance.odds(0.7), isInline: chance.odds(0.5) };
  const commits: Checkout[] = [{ library: 1, sources: { [HOST]: host, a: fresh(), b: fresh(), c: fresh() } }];
  const builds = new Map<string, Build>();

  function change(checkout: Checkout, name: string): void {
    const { sources } = checkout;
    const source = sources[name]!;
    const kind = chance.weighted({ edit: 5, take: 4, import: 2, export: 1, library: 0.7, revert: 1 });
    if (kind === 'revert') return void (sources[name] = structuredClone(chance.pick(commits).sources[name]!));
    if (kind === 'library') return void (checkout.library = 3 - checkout.library);
    source.edit = commits.length;
    if (chance.odds(0.4)) source.chunk = chance.below(3);
    if (chance.odds(0.7)) source.fixed = chance.below(3);
    if (kind === 'take') source.takes = toggled(source.takes, chance.pick(['f', 'g', 'h']));
    const [other, taken] = [chance.pick(name === 'b' ? ['a'] : ['a', 'b']), chance.pick(['x', 'y'])];
    if (kind === 'import' && name !== 'a') {
      source.imports = source.imports[other] ? {} : { [other]: [taken] };
      sources[other]!.exports = [...new Set([...sources[other]!.exports, taken])].sort();
    }
    if (kind === 'export') {
      source.exports = toggled(source.exports, taken);
      for (const user of Object.values(sources)) if (user.imports[name]?.includes(taken)) user.imports = {};
    }
    if (name !== HOST) return;
    source.hasId = chance.odds(source.hasId ? 0.9 : 0.6);
    if (chance.odds(0.2)) source.isInline = !source.isInline;
    if (chance.odds(0.2)) source.hasSecondPage = !source.hasSecondPage;
  }

  return {
    commit(name) {
      const checkout = structuredClone(commits.at(-1)!);
      change(checkout, name);
      return commits.push(checkout) - 1;
    },
    build(name, commit) {
      const build = name === HOST ? buildHost(commits[commit]!) : buildPackage(name, commits[commit]!);
      if (!builds.has(build.key)) builds.set(build.key, build);
      return builds.get(build.key)!;
    },
  };
}

function fileOf(key: string, text: string, isImmutable = false): Build['files'][number] {
  return { key, text, isImmutable, isPage: key.endsWith('.html'), read: async () => Buffer.from(text) };
}

const hashed = (stem: string, text: string): Build['files'][number] => fileOf(`${stem}-${hashOf(text)}.js`, text, true);

function originOf(source: string, commit: number | undefined): Origin {
  return {
    source,
    commit: commit === undefined ? undefined : { id: `${commit}`, time: new Date(commit * MINUTE).toISOString() },
  };
}

function buildPackage(name: string, checkout: Checkout): Build {
  const own = checkout.sources[name]!;
  const { imports, exports, takes } = own;
  const source = hashOf(JSON.stringify([name, own]));
  const library = own.usesLibrary ? checkout.library : undefined;
  const chunk = hashed(`packages/${name}/chunk`, `${name} ${own.chunk}`);
  const script = { source, imports, exports, takes, library, loads: [chunk.key] };
  const main = hashed(`packages/${name}/${name}`, JSON.stringify(script));
  const files = [main, chunk, ...(own.fixed ? [fileOf(`packages/${name}/index.d.ts`, `types ${own.fixed}`)] : [])];
  const entry = {
    type: 'bundle' as const,
    version: '1.0.0',
    js: main.key.slice('packages/'.length),
    requires: Object.keys(imports),
  };
  const contract = {
    ...{ exports: { [name]: exports }, imports: Object.entries(imports), lazy: [] },
    needs: [['host:api', takes] as const, ...(library ? [['library', ['run']] as const] : [])],
    libraries: library ? { library: `^${library}` } : ({} as Record<string, string>),
  };
  return {
    ...{ name, key: main.key, script, source, files },
    ship: (isMeant, commit) => ({ name, entry, contract, files, isMeant, origin: originOf(source, commit) }),
  };
}

/** The host provides what the packages in its checkout take, and some names of its own choice. */
function buildHost({ sources, library }: Checkout): Build {
  const own = sources[HOST]!;
  const source = hashOf(JSON.stringify(own));
  const exports = [...new Set(Object.values(sources).flatMap(({ takes }) => takes))].sort();
  const modules = { 'host:api': { names: exports }, library: { names: ['run'], version: `${library}.0.0` } };
  const hostId = own.hasId ? hashOf(JSON.stringify([modules, own.imports])) : undefined;
  const description: HostFile = { format: 1, id: hostId, modules, expects: own.imports };
  const chunk = hashed('assets/vendor', `vendor ${own.chunk}`);
  const script = { source, imports: own.imports, exports, takes: [], library, hostId, loads: [chunk.key] };
  const main = hashed('assets/host', JSON.stringify(script));
  const copy = own.isInline ? '<script type="application/json" data-lading-manifest="/packages/manifest.json">{}</script>' : '';
  const page = `${copy}<script type="module" src="/${main.key}"></script>`;
  const files = [
    ...[main, chunk, fileOf('index.html', page), fileOf(HOST_KEY, JSON.stringify(description))],
    ...(own.hasSecondPage ? [fileOf('admin.html', `<title>Admin</title>${page}`)] : []),
    // Its name looks as if it had a hash.
    ...(own.fixed ? [fileOf('assets/icon-settings.svg', `icon ${own.fixed}`)] : []),
  ];
  return {
    ...{ name: HOST, key: main.key, script, source, files },
    ship: (isMeant, commit) => ({ description, files, isMeant, origin: originOf(source, commit) }) as never,
  };
}
