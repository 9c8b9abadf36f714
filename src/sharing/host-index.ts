// The host's index, which is fetched only for a package that the host's build did not know. It imports types only.
import type { Exports } from '../base/definition.ts';
import type { Need } from '../kernel/transport.ts';
import type { Cargoes, Opening, Place, STATE } from '../manifest/meta/supplement.ts';
import type { Group, Index, Tools } from './host-modules.ts';

/** For each module, the groups that have it, each with the names that it has. `*` stands for all. */
type Holders = Record<string, readonly (readonly [group: number, names: readonly string[]])[]>;

/** A binding that may change. */
interface Cell {
  value: unknown;
}

const STATE_SOURCE: typeof STATE = 'lading:state';

const entryOf = <T>(table: Readonly<Record<string, T>>, key: string): T | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

/** Runs a chunk of the host, and gives a cell for any place in it. */
async function openChunk(url: string | undefined): Promise<(place: Place) => Cell> {
  const exports: Exports = url ? await import(/* @vite-ignore */ /* webpackIgnore: true */ url) : {};
  let list: unknown[] = [];
  // A further export would show to the application's own `import()` of that chunk.
  if (url) dispatchEvent(new CustomEvent(url, { detail: (bindings: unknown[]) => (list = bindings) }));
  return ([key, kind]) => {
    if (typeof key === 'number') return kind === 'cell' ? (list[key] as Cell) : { value: list[key] };
    return {
      get value() {
        return exports[key!];
      },
    };
  };
}

async function take({ fetch, urlOf, provide, moduleOf }: Tools, openings: readonly Opening[]): Promise<void> {
  await fetch(openings.flatMap(([, files]) => files));
  for (const [script, , bindings] of openings) {
    const cellAt = await openChunk(script && urlOf(script));
    for (const [source, name, ...place] of bindings) {
      const cell = cellAt(place);
      // Reading it also starts a module that waits for its first use.
      const { value } = cell;
      if (source === STATE_SOURCE) {
        const get = (): unknown => (place.length ? cell.value : true);
        Object.defineProperty(moduleOf(source), name, { get, set: (next) => (cell.value = next), configurable: true });
      } else if (place[1] === 'require') {
        const exports = (value as () => object)();
        provide([[source, {}, { __proto__: Object(exports), ...exports, default: exports }]]);
      } else provide([[source, name ? { [name]: name.endsWith('=') ? () => cell : () => cell.value } : {}]]);
    }
  }
}

/** A module with the names that a package carries, over those that the host has. */
function overlaid(hosts: Exports | undefined, getters: Group[number][1]): Exports {
  const module: Exports = Object.create(hosts ?? null);
  for (const [name, get] of Object.entries(getters)) {
    const [key, member] = name.split('.') as [string, string?];
    // The host has this one, and the page must have one instance of it.
    if (member === undefined && hosts && key in hosts) continue;
    if (member !== undefined && !Object.hasOwn(module, key))
      Object.defineProperty(module, key, { value: Object.create(hosts?.[key] ?? null) });
    Object.defineProperty(member === undefined ? module : module[key], member ?? key, {
      get,
      enumerable: true,
      configurable: true,
    });
  }
  return module;
}

export const indexOf =
  (holders: Holders, cargoes: () => Cargoes): Index =>
  async (tools, name, needs, carriers) => {
    const { lacksOf, moduleOf } = tools;

    function groupWith(source: string, lacking: string): number[] {
      const all = entryOf(holders, source) ?? [];
      const holderOf = (one: string | undefined) => all.find(([, names]) => names.includes(one!));
      const [group] = (lacking ? (holderOf(lacking) ?? holderOf(lacking.split('.')[0]) ?? holderOf('*')) : all[0]) ?? [];
      return group === undefined ? [] : [group];
    }

    const openGroups = (wanted: readonly Need[]): Promise<void> =>
      tools.open(wanted.flatMap((need) => lacksOf(need).flatMap((lacking) => groupWith(need[0], lacking))));

    function refuseUnmet(wanted: readonly Need[], isCarried = (_source: string, _name: string): boolean => false): void {
      for (const need of wanted) {
        const lacking = lacksOf(need).find((one) => !isCarried(need[0], one));
        if (lacking === undefined) continue;
        const what = lacking === '*' ? 'all exports of ' : lacking && `"${lacking}" from `;
        throw tools.mismatch(name, `${what}"${need[0].replace(/^(host|inner):/, '')}", which the running host does not provide`);
      }
    }

    for (const [{ host, groups, openings }] of carriers) {
      if (host === tools.id) await Promise.all([tools.open(groups), take(tools, openings)]);
    }
    await openGroups(needs);

    const carried: Group[number][] = [];
    for (const [{ host, cargo, files: ids }, files, run] of carriers) {
      if (!cargo || !needs.some((need) => lacksOf(need).length)) continue;
      // A host that has not checked this cargo might hold some of its state already.
      const openings = host === tools.id ? [] : entryOf(cargoes(), cargo);
      if (!openings) continue;
      const wanted = files.flatMap((file) => (ids.includes(file.id) && file.needs) || []);
      await take(tools, openings);
      await openGroups(wanted);
      refuseUnmet(wanted);
      carried.push(...((await run()).default as Group));
    }
    refuseUnmet(needs, (source, one) =>
      carried.some(([other, getters, all]) => other === source && (!!all || !one || one in getters)),
    );

    const overlay = new Map<string, Exports>();
    for (const [source, getters, all] of carried)
      overlay.set(source, all ?? overlaid(overlay.get(source) ?? moduleOf(source), getters));
    return overlay;
  };
