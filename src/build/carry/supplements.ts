// Gives each part of a package that is built alone what the host's build did not foresee for it.
import type { ResolvedConfig } from 'vite';
import { own } from '../../base/records.ts';
import { HINTS_KEY, type Hints, type Supplement } from '../../manifest/meta/supplement.ts';
import type { Chunk, Compiled } from '../compile/compile.ts';
import { digest } from '../digest.ts';
import { assemble, type Assembly, type Supplier } from '../format/assemble.ts';
import type { Need } from '../format/needs.ts';
import { HOST_ID_LENGTH, type HostFile } from '../host/host-file.ts';
import { openingsOf, supplyFor } from '../kept/lookup.ts';
import type { Kept } from '../kept/schema.ts';
import type { Descriptor } from '../project/descriptor.ts';
import type { Project } from '../project/project.ts';
import type { Cargo } from '../record/contract.ts';
import { carriedEntry, type Carrying } from './plugin.ts';
import { refuseDoubling, refuseUnmet } from './refusals.ts';

/** A host that packages can take every kept binding from. */
export type KeepingHost = HostFile & Required<Pick<HostFile, 'id' | 'kept'>>;

export const isKeeping = (host: HostFile | undefined): host is KeepingHost => !!host?.kept && !!host.id;

/** The groups that the host opens for a part by itself. */
const foreseenFor = ({ parts }: Kept, name: string, part: string): readonly number[] =>
  own(parts, part) ?? own(parts, name) ?? [];

/** Libraries that the host gives its loader as it starts are in no group. */
const lateOf = ({ modules, kept }: KeepingHost, needs: readonly Need[]): Need[] =>
  needs.filter(
    ([source]) => !own(modules, source)?.whole || kept.groups.some((group) => group.needs.some(([one]) => one === source)),
  );

const lazyLacks = ({ modules }: HostFile, { lazyNeeds }: Assembly): string[] =>
  lazyNeeds.filter((source) => !own(modules, source)?.whole);

export function needsSupplement(host: KeepingHost, name: string, assembly: Assembly): boolean {
  const isForeseen = ([part, needs]: readonly [string, readonly Need[]]): boolean =>
    Object.values(supplyFor(host.kept, lateOf(host, needs), foreseenFor(host.kept, name, part))).every((list) => !list.length);
  return lazyLacks(host, assembly).length > 0 || ![...assembly.needs].every(isForeseen);
}

/** What it takes to assemble a package a second time. */
interface Materials {
  readonly project: Project;
  readonly descriptor: Descriptor;
  readonly compiled: Compiled;
  readonly assembly: Assembly;
  readonly settings: { readonly host: ResolvedConfig; readonly integrity?: boolean };
  compileCarried(carrying: Carrying): Promise<Compiled>;
}

/** Assembles the package again, with a supplement for each part that needs one. Throws for what cannot be done safely. */
export async function supplement(host: KeepingHost, materials: Materials): Promise<{ assembly: Assembly; carried?: Compiled }> {
  const { project, descriptor, assembly, settings } = materials;
  const { kept } = host;
  const { name } = descriptor;
  const lazy = new Map(lazyLacks(host, assembly).map((source, index) => [source, `whole-${index}.js`]));
  const parts = [
    ...assembly.needs,
    ...[...lazy].map(([source, chunk]): [string, Need[]] => [`${name}#./${chunk}`, [[source, [], true]]]),
  ];
  const lacks = parts
    .map(([part, needs]) => [part, supplyFor(kept, lateOf(host, needs), foreseenFor(kept, name, part)).lacking] as const)
    .filter(([, lacking]) => lacking.length);
  const carrying: Carrying = { entries: lacks.map(([, lacking]) => lacking), state: new Map() };
  const carried = lacks.length ? await materials.compileCarried(carrying) : undefined;
  refuseDoubling(kept, descriptor, settings.host.root, carrying.state);

  const state = Object.fromEntries(carrying.state.values());
  const contents = [...(carried?.chunks.values() ?? [])].map(({ code }) => code);
  const id = digest(JSON.stringify([carrying.entries, contents]), 'hex').slice(0, HOST_ID_LENGTH);
  const hints: Record<string, string[]> = {};
  const cargoNeeds = new Map<string, Need>();

  const supplier: Supplier = {
    renamed: new Map([...lazy].map(([source, chunk]) => [source, `./${chunk}`])),
    carried: new Set(carried?.chunks.keys()),
    entryOf: (part) => carried?.entries.get(carriedEntry(lacks.findIndex(([one]) => one === part))),
    supplementOf(part, ownNeeds, carriedNeeds, files): Supplement | undefined {
      const foreseen = foreseenFor(kept, name, part);
      const supplies = [ownNeeds, carriedNeeds].map((needs) => supplyFor(kept, lateOf(host, needs), foreseen));
      refuseUnmet(descriptor, supplies[1]!.lacking);
      for (const need of carriedNeeds) cargoNeeds.set(JSON.stringify(need), need);
      const groups = [...new Set(supplies.flatMap((one) => one.groups))];
      const openings = openingsOf(
        kept,
        supplies.flatMap(({ takings }) => takings),
      );
      const isCarrying = lacks.some(([one]) => one === part);
      if (!groups.length && !openings.length && !isCarrying) return undefined;
      // The host's index reads the supplement.
      const ofGroups = [0, ...groups, ...(own(kept.parts, part) ? [] : foreseen)].flatMap((group) => kept.groups[group]!.files);
      const all = [...ofGroups.map((index) => kept.files[index]!), ...openings.flatMap(([, lacking]) => lacking)];
      hints[part] = [...new Set(all)];
      return { host: host.id, groups, openings, files, cargo: isCarrying ? id : undefined };
    },
  };
  const whole = await assemble(project, descriptor, merged(materials.compiled, carried, lazy), settings, supplier);
  const cargo: Cargo | undefined = carried && { id, provides: carrying.entries.flat(), needs: [...cargoNeeds.values()], state };
  const meta = { ...(whole.parts.meta ?? descriptor.listed.meta), [HINTS_KEY]: { host: host.id, parts: hints } satisfies Hints };
  const contract = { ...whole.contract, builtFor: host.id, cargo };
  return { carried, assembly: { ...whole, parts: { ...whole.parts, meta }, contract } };
}

/** The package's own chunks, the carried ones, and one for each module that it reaches by `import()` and the host lacks. */
function merged(compiled: Compiled, carried: Compiled | undefined, lazy: ReadonlyMap<string, string>): Compiled {
  const wholes = [...lazy].map(([source, name]): [string, Chunk] => {
    // `import()` gives what a module's `then` gives.
    const code = `import * as all from ${JSON.stringify(source)};\nexport const then = (resolve) => resolve(all);`;
    return [name, { name, code, imports: [], exports: ['then'], css: [] }];
  });
  return {
    ...compiled,
    chunks: new Map([...compiled.chunks, ...(carried?.chunks ?? []), ...wholes]),
    assets: new Map([...compiled.assets, ...(carried?.assets ?? [])]),
    hashed: new Set([...compiled.hashed, ...(carried?.hashed ?? [])]),
    externals: new Map([...(carried?.externals ?? []), ...compiled.externals]),
    lazy: new Set([...compiled.lazy].filter((source) => !lazy.has(source))),
  };
}
