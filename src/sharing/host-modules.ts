import type { Exports } from '../base/definition.ts';
import { failure, mismatch, thrownBy } from '../base/errors.ts';
import { memo, memoSuccess } from '../base/memo.ts';
import { own } from '../base/records.ts';
import { createExports, defineExport } from '../kernel/exports.ts';
import type { Asker, Carrier, HostModules, Overlay } from '../kernel/host-modules.ts';
import type { Need } from '../kernel/transport.ts';
import { exportOf } from '../manifest/entry.ts';
import { HINTS_KEY, STATE, type Hints } from '../manifest/meta/supplement.ts';
import { downloadHostFile, type HostAddresses } from './host-files.ts';

/** Some names of some modules, by getters, or whole modules. The host's build makes each group a lazy chunk. */
export type Group = readonly (readonly [source: string, names: Record<string, () => unknown>, whole?: Exports])[];

/** What the host's index works with. It imports none of this, or the bundler would give the first page one more chunk. */
export interface Tools {
  readonly id: string;
  readonly mismatch: typeof mismatch;
  /** What a package still lacks of a module. `*` stands for all of it, and `''` for the module itself. */
  lacksOf(need: Need): string[];
  open(groups: readonly number[]): Promise<void>;
  provide(group: Group): void;
  moduleOf(source: string): Exports | undefined;
  /** These two take paths from the site's root. */
  urlOf(name: string): string;
  fetch(names: readonly string[]): Promise<unknown>;
}

/** Provides what the host's build did not foresee, or throws `version-mismatch`. It is a lazy chunk of the host. */
export type Index = (tools: Tools, name: string, needs: readonly Need[], carriers: readonly Carrier[]) => Promise<Overlay>;

/** What the host's build knows of the modules that it provides. */
export interface Provision extends HostAddresses {
  readonly id: string;
  /** Each imports a group. The first imports the index, and the last the loader's features. */
  readonly groups: readonly (() => Promise<{ default: unknown }>)[];
  /** The groups that each part of a package took when the host was built. */
  readonly parts: Readonly<Record<string, readonly number[]>>;
  /** The group that has the whole of a module. */
  readonly wholes: Readonly<Record<string, number>>;
  /** The files that a group needs beyond those of the first page, by their paths from the site's root. */
  filesOf(group: number): readonly string[];
  urlOf(name: string): string;
}

const INDEX = 0;

/** Provides the host's modules to packages, each no earlier than one needs it. */
export function createHostModules(provision: Provision): HostModules & { importFeatures(asker: Asker): Promise<unknown> } {
  const { id, groups, parts, wholes, filesOf, urlOf } = provision;
  const imports = new Map<number, Promise<unknown>>();
  const named = new Map<string, Exports>();
  const provided = new Set<string>();
  const whole = new Map<string, Exports>([[STATE, {}]]);

  const download = (asker: Asker, names: readonly string[]): Promise<unknown>[] =>
    names.map((name) => downloadHostFile(asker, urlOf(name), provision));

  async function importGroup(asker: Asker, group: number): Promise<unknown> {
    if (!imports.has(group)) await Promise.all(download(asker, filesOf(group)));
    try {
      return await memoSuccess(imports, group, async () => (await groups[group]!()).default);
    } catch (cause) {
      const url = filesOf(group).map(urlOf).at(-1);
      if (!/dynamically imported module|module script failed|Unable to preload|valid JavaScript MIME/.test(`${cause}`))
        throw thrownBy('evaluation', asker.package!, 'a module of the host that it imports', cause, url);
      throw failure('network', asker.package!, `the host's ${url} arrived, but was then not there to import. Reload the page.`, {
        cause,
        url,
      });
    }
  }

  const has = (source: string, name: string): boolean => [name, exportOf(name)].some((one) => provided.has(`${source} ${one}`));

  /** An export that is a namespace grows member by member, until a group has all of it. */
  function add(source: string, name: string, get: () => unknown): void {
    provided.add(`${source} ${name}`);
    const key = exportOf(name);
    if (key === name) return defineExport(named.get(source)!, name, get);
    const namespace = memo(named, `${source} ${key}`, createExports);
    defineExport(namespace, name.slice(key.length + 1), get);
    defineExport(named.get(source)!, key, () => namespace);
  }

  function provide(group: Group): void {
    for (const [source, getters, all] of group) {
      if (all) whole.set(source, all);
      memo(named, source, createExports);
      for (const [name, get] of Object.entries(getters)) if (!has(source, name)) add(source, name, get);
    }
  }

  /** Downloads groups side by side, and runs them in order. */
  async function open(asker: Asker, wanted: readonly number[]): Promise<void> {
    await Promise.all(download(asker, wanted.flatMap(filesOf)));
    for (const group of wanted) provide((await importGroup(asker, group)) as Group);
  }

  const moduleOf = (source: string): Exports | undefined => whole.get(source) ?? named.get(source);

  function lacksOf([source, names, members = []]: Need): string[] {
    if (whole.has(source)) return names.filter((name) => !(exportOf(name) in whole.get(source)!));
    const lacking = [...names, ...(members === true ? ['*'] : members)].filter((name) => !has(source, name));
    return lacking.length || named.has(source) ? lacking : [''];
  }

  return {
    download(asker, partNames, { shared = {}, meta } = {}) {
      const hints = meta?.[HINTS_KEY] as Hints | undefined;
      const groupsOf = (part: string) => own(parts, part) ?? Object.keys(shared).flatMap((library) => own(wholes, library) ?? []);
      const hinted = (part: string) => (hints && hints.host === id && own(hints.parts, part)) || [];
      return partNames.flatMap((part) => download(asker, [...groupsOf(part).flatMap(filesOf), ...hinted(part)]));
    },

    importFeatures: (asker) => importGroup(asker, groups.length - 1),

    async link(asker, needs, partNames, carriers) {
      const name = asker.package!;
      const unmet = (): Need[] => needs.filter((need) => lacksOf(need).length);
      // Of an old release, the host's build knew only what all its parts take together.
      const ofPackage = (unmet().length && own(parts, name)) || [];
      // A part's own group is opened in any case: it has been preloaded, and Chromium warns of a preload that goes unused.
      await open(
        asker,
        partNames.flatMap((part) => own(parts, part) ?? ofPackage),
      );
      // The rest is for a package that was built later than the host.
      const listed = unmet().map(([source]) => own(wholes, source));
      if (!listed.includes(undefined) && !carriers.length) await open(asker, listed as number[]);
      if (!unmet().length) return;
      const tools: Tools = {
        id,
        mismatch,
        lacksOf,
        provide,
        moduleOf,
        urlOf,
        open: (wanted) => open(asker, wanted),
        fetch: (names) => Promise.all(download(asker, names)),
      };
      return ((await importGroup(asker, INDEX)) as Index)(tools, name, needs, carriers);
    },

    async exportsOf(asker, source, isWhole) {
      if (!isWhole) return moduleOf(source);
      const group = own(wholes, source);
      if (group !== undefined && !whole.has(source)) await open(asker, [group]);
      return whole.get(source);
    },
  };
}
