// For whom a host provides its modules, when `lading ship` has told it what is on the site.
import { isFileLoadingAllowed, type Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { importerAt, isHostFile, specifierOf } from '../../build/project/host-project.ts';
import type { LiveRelease, LiveSite } from '../../build/live/releases.ts';
import { namesIn, type Need } from '../../build/format/needs.ts';
import { takerOf, type Taker } from '../../build/host/provision.ts';
import { exportOf, parentName } from '../../manifest/entry.ts';
import type { Session } from '../session.ts';
import { createExportFinder } from './exports.ts';

/** The takers, less what this checkout can no longer give them, and all that they import of the host. */
export async function takersOnSite(
  context: Rolldown.PluginContext,
  { built, project, options }: Session,
  { releases, isHostOnly }: LiveSite,
): Promise<{ takers: Taker[]; imports: string[] }> {
  const { root } = context.environment.config;
  const packages = new Set([...project.packages.keys(), ...releases.map(({ name }) => name)]);
  const isPackage = (source: string): boolean => packages.has(source) || !!parentName(source, (name) => packages.has(name));
  const hasExport = createExportFinder(context);
  const ownSources = new Set(built.flatMap(({ imported }) => [...imported.keys()]));
  const modules = new Map<string, Promise<Rolldown.ResolvedId | undefined>>();

  /** The module, if it is still one of the host's. */
  const moduleOf = (source: string): Promise<Rolldown.ResolvedId | undefined> =>
    memo(modules, source, async () => {
      // No build takes these from a host, so the site's record must not bring such a file into this one.
      if (/^[./\0]|^\w+:\/\//.test(source) || source.includes('?') || isPackage(source)) return undefined;
      const found = await context.resolve(specifierOf(root, source), importerAt(root)).catch(() => null);
      // Nor may it name a file of this machine that the dev server would not serve.
      const isPath = !ownSources.has(source) && (isHostFile(source) || source.split(/[/\\]/).includes('..'));
      if (found && isPath && !isFileLoadingAllowed(context.environment.config, found.id)) return undefined;
      // A file that has moved into a package would be in the page twice, each with its own state.
      const owner = found && isHostFile(source) ? project.ownerOf(found.id) : undefined;
      return found && (!owner || owner.listed.included) ? found : undefined;
    });

  async function metPartOf(need: Need): Promise<Need[]> {
    const [source, names, members = []] = need;
    const module = await moduleOf(source);
    if (!module) return [];
    // Without `autoShare`, libraries are provided whole or not at all.
    if (!options.autoShare) return [need];
    const existing = (all: readonly string[]): Promise<string[]> => filterAsync(all, (name) => hasExport(module, exportOf(name)));
    const kept = await existing(names);
    // A module that is listed as whole would pass for one that has the missing name.
    if (members === true) return [kept.length === names.length ? need : [source, kept]];
    // Code may look for a member that its library never had.
    const keptMembers = isHostFile(source) ? await existing(members) : members;
    const rest: Need = keptMembers.length ? [source, kept, keptMembers] : [source, kept];
    return namesIn(rest)!.length || !namesIn(need)!.length ? [rest] : [];
  }

  async function withMetNeeds(taker: Taker): Promise<Taker> {
    const parts = [...taker.needs].map(
      async ([part, needs]) => [part, (await Promise.all(needs.map(metPartOf))).flat()] as const,
    );
    const lazyNeeds = await filterAsync(taker.lazyNeeds, async (source) => !!(await moduleOf(source)));
    return { ...taker, needs: new Map(await Promise.all(parts)), lazyNeeds };
  }

  /** Whether some of what a release carries is not in this checkout, so that its own copy will run. */
  async function mustCarry({ cargo }: LiveRelease): Promise<boolean> {
    const provides = cargo?.provides ?? [];
    return JSON.stringify((await Promise.all(provides.map(metPartOf))).flat()) !== JSON.stringify(provides);
  }

  const replaced = new Set(releases.flatMap(({ name, isLive }) => (isLive ? name : [])));
  const takers = await Promise.all([
    ...built.map((one) => {
      const taker = { ...takerOf(one), isSpare: replaced.has(one.name) };
      // What is about to be published has to fail the build, as it always does.
      return taker.isSpare || isHostOnly ? withMetNeeds(taker) : taker;
    }),
    ...releases.map((release) => withMetNeeds(takerOfRelease(release, !!options.autoShare))),
    ...(await filterAsync(releases, mustCarry)).map((release) => withMetNeeds(takerOfCargo(release))),
  ]);
  const imports = takers.flatMap(({ needs, lazyNeeds }) => [
    ...[...needs.values()].flat().map(([source]) => source),
    ...lazyNeeds,
  ]);
  return { takers, imports: [...new Set(imports)].sort() };
}

function takerOfRelease({ name, isLive, needs, lazy, imports }: LiveRelease, autoShare: boolean): Taker {
  const listed = new Set(Object.values(needs).flatMap((all) => all.map(([source]) => source)));
  // A release that was built without `autoShare` lists no needs, and takes each library whole.
  const unlisted = imports.map(([source]) => source).filter((source) => !listed.has(source));
  const parts = new Map(Object.entries(needs));
  if (!autoShare) parts.set(name, [...(parts.get(name) ?? []), ...unlisted.map((source): Need => [source, [], true])]);
  return { name, isSpare: !isLive, needs: parts, lazyNeeds: [...lazy, ...unlisted], listsEmptyParts: listed.size > 0 };
}

/** What carried code takes by public names. The host has a library's inner modules only if it uses them itself. */
function takerOfCargo({ name, cargo }: LiveRelease): Taker {
  const needs = cargo!.needs.filter(([source]) => !source.startsWith('inner:'));
  return { name, isSpare: true, needs: new Map([[name, needs]]), lazyNeeds: [], listsEmptyParts: false };
}

async function filterAsync<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<T[]> {
  const verdicts = await Promise.all(items.map(test));
  return items.filter((_, index) => verdicts[index]);
}
