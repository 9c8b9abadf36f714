import type { Exports } from '../base/definition.ts';
import { failure, thrownBy } from '../base/errors.ts';
import { memo, memoSuccess } from '../base/memo.ts';
import { own } from '../base/records.ts';
import { createExports, defineExport } from '../kernel/exports.ts';
import type { Asker, HostModules, Need } from '../kernel/host-modules.ts';
import { exportOf } from '../manifest/entry.ts';
import { downloadHostFile, type HostAddresses } from './host-files.ts';

/** Some names of some modules, by getters, or whole modules. The host's build makes each group a lazy chunk. */
type Group = readonly (readonly [source: string, names: Record<string, () => unknown>, whole?: Exports])[];

/** What a package still lacks of a module. No names stand for the module itself, and `*` for all of it. */
export type Lack = readonly [source: string, names: readonly string[]];

/** Finds the groups that have what a package lacks. Throws `version-mismatch` if there is none, or it is open already. */
export type Index = (name: string, lack: Lack, opened: ReadonlySet<number>) => number[];

/** What the host's build knows of the modules that it provides. */
export interface Provision extends HostAddresses {
  /** Each imports a group. The first imports the index, and the last the loader's features. */
  readonly groups: readonly (() => Promise<{ default: unknown }>)[];
  /** The groups that each part of a package took when the host was built. */
  readonly parts: Readonly<Record<string, readonly number[]>>;
  /** The group that has the whole of a module. */
  readonly wholes: Readonly<Record<string, number>>;
  /** The URLs of the files that a group needs, beyond those of the first page. */
  filesOf(group: number): readonly string[];
}

const INDEX = 0;

/** Provides the host's modules to packages, each no earlier than one needs it. */
export function createHostModules(provision: Provision): HostModules & { importFeatures(asker: Asker): Promise<unknown> } {
  const { groups, parts, wholes, filesOf } = provision;
  const imports = new Map<number, Promise<unknown>>();
  const opened = new Set<number>();
  const named = new Map<string, Exports>();
  const provided = new Set<string>();
  const whole = new Map<string, Exports>();

  const download = (asker: Asker, group: number): Promise<unknown>[] =>
    filesOf(group).map((url) => downloadHostFile(asker, url, provision));

  async function importGroup(asker: Asker, group: number): Promise<unknown> {
    if (!imports.has(group)) await Promise.all(download(asker, group));
    try {
      return await memoSuccess(imports, group, async () => (await groups[group]!()).default);
    } catch (cause) {
      const url = filesOf(group).at(-1);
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

  /** Downloads groups side by side, and runs them in order. */
  async function open(asker: Asker, wanted: readonly number[]): Promise<void> {
    await Promise.all(wanted.flatMap((group) => download(asker, group)));
    for (const group of new Set(wanted)) {
      for (const [source, getters, all] of (await importGroup(asker, group)) as Group) {
        if (all) whole.set(source, all);
        memo(named, source, createExports);
        for (const [name, get] of Object.entries(getters)) if (!has(source, name)) add(source, name, get);
      }
      opened.add(group);
    }
  }

  const lackingNames = ([source, names, members = []]: Need): string[] =>
    whole.has(source)
      ? names.filter((name) => !(exportOf(name) in whole.get(source)!))
      : [...names, ...(members === true ? ['*'] : members)].filter((name) => !has(source, name));

  const isUnmet = (need: Need): boolean => !named.has(need[0]) || lackingNames(need).length > 0;

  return {
    download: (asker, partNames, libraries) =>
      partNames
        .flatMap((part) => own(parts, part) ?? libraries.flatMap((library) => own(wholes, library) ?? []))
        .flatMap((group) => download(asker, group)),

    importFeatures: (asker) => importGroup(asker, groups.length - 1),

    async link(asker, needs, partNames) {
      const lacks = (): Lack[] => needs.filter(isUnmet).map((need) => [need[0], lackingNames(need)]);
      if (!lacks().length) return;
      // Of an old release, the host's build knew only what all its parts take together.
      const foreseen = partNames.flatMap((part) => own(parts, part) ?? own(parts, asker.package!) ?? []);
      await open(asker, foreseen);
      // The rest is for a package that was built later than the host.
      const listed = lacks().map(([source]) => own(wholes, source));
      if (!listed.includes(undefined)) await open(asker, listed as number[]);
      while (lacks().length) {
        const index = (await importGroup(asker, INDEX)) as Index;
        await open(
          asker,
          lacks().flatMap((lack) => index(asker.package!, lack, opened)),
        );
      }
    },

    async exportsOf(asker, source, isWhole) {
      if (!isWhole) return whole.get(source) ?? named.get(source);
      const group = own(wholes, source);
      if (group !== undefined && !whole.has(source)) await open(asker, [group]);
      return whole.get(source);
    },
  };
}
