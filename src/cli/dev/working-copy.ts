// The developer's packages, built in memory against the live host, and built again after each edit.
import { watch, type FSWatcher } from 'node:fs';
import path from 'node:path';
import { own } from '../../base/records.ts';
import { buildAlone, newPublicFiles } from '../../build/build-alone.ts';
import type { BuiltPackage } from '../../build/built-package.ts';
import type { CarriedBuilds } from '../../build/carry/reuse.ts';
import { digest } from '../../build/digest.ts';
import type { Content } from '../../build/output/replace-file.ts';
import { digestOfFile, sourceFilesOf } from '../../build/record/sources.ts';
import { followSplit } from '../../build/split/described.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { buildSettings } from '../../vite/build/user-config.ts';
import type { Opened } from '../build.ts';
import type { Io } from '../terminal.ts';
import type { LiveSite } from './live-site.ts';
import type { PageState } from './page-state.ts';

/** An editor saves in several steps. */
const SETTLE_MS = 30;

export interface WorkingCopy {
  /** Resolves when no build is under way. */
  settled(): Promise<void>;
  entries(): Record<string, ManifestEntry>;
  /** By its path from the site's root. An earlier name of a stylesheet gives today's rules. */
  file(key: string): Content | undefined;
  state(): PageState;
  onChange(listener: () => void): () => void;
  /** Builds again if another host has been deployed. */
  follow(live: LiveSite): void;
  close(): void;
}

const unhashed = (text: string): string => text.replace(/-[\w-]{8}(?=\.(css|js)\b)/g, '');

export async function openWorkingCopy(
  { config, options, session }: Opened,
  names: readonly string[],
  live: LiveSite,
  io: Io,
): Promise<WorkingCopy> {
  const built = new Map<string, BuiltPackage>();
  /** For each package, a digest of the files that its last build had before it. */
  const inputs = new Map<string, string>();
  const files = new Map<string, Content>();
  const sheets = new Map<string, Content>();
  const watchers = new Map<string, FSWatcher>();
  const carriedBuilds: CarriedBuilds = new Map();
  const listeners = new Set<() => void>();
  let error: string | undefined;
  let building = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function filesOf(name: string): string[] {
    const descriptor = session.project.packages.get(name);
    const borrowed = built.get(name)?.sources.filter((file) => !file.includes('/node_modules/')) ?? [];
    const all = [...(descriptor ? sourceFilesOf(descriptor, session.project) : []), ...borrowed];
    return [...new Set(all.map((file) => path.resolve(file)))].sort();
  }

  const inputsOf = (name: string): string => JSON.stringify(filesOf(name).map((file) => [file, digestOfFile(file)]));

  async function build(stale: readonly string[]): Promise<void> {
    const { hostFile: host, listing } = live;
    const settings = await buildSettings(config, { ...options, cache: false, integrity: false });
    const keysOf = (name: string): string[] => Object.keys((own(listing.packages, name) as ManifestEntry)?.exports ?? {});
    const exports = new Map(stale.map((name) => [name, keysOf(name)]));
    session.scan(config.root);
    const gone = stale.find((name) => !session.project.packages.has(name));
    if (gone !== undefined) throw new Error(`Package "${gone}": its package.json is gone. Put it back, or start again.`);
    if (host?.split) session.project = followSplit(session.project, host, exports);
    else await session.split(settings);
    const alone = await buildAlone(
      session.project,
      stale,
      { ...settings, against: host, carriedBuilds },
      { classes: [], exports },
    );
    for (const warning of [...alone.warnings, ...alone.built.flatMap((one) => one.warnings)]) io.warn(`warning: ${warning}`);
    for (const one of alone.built) {
      built.set(one.name, one);
      for (const [name, content] of one.files) {
        files.set(`packages/${name}`, content);
        if (name.endsWith('.css')) sheets.set(unhashed(`packages/${name}`), content);
      }
      for (const [key, content] of newPublicFiles(host, one, config.publicDir)) files.set(key, content);
    }
  }

  async function renew(): Promise<void> {
    const changed = names.filter((name) => inputs.get(name) !== inputsOf(name));
    if (!changed.length) return;
    // A failed build has kept none of its packages.
    const stale = error ? names : changed;
    for (const name of stale) inputs.set(name, inputsOf(name));
    const started = performance.now();
    try {
      await build(stale);
      error = undefined;
      io.warn(`Built ${stale.join(', ')} in ${((performance.now() - started) / 1e3).toFixed(1)} s.`);
    } catch (cause) {
      io.warn((error = (cause as Error).message));
    }
    for (const folder of new Set(names.flatMap(filesOf).map((file) => path.dirname(file)))) watchFolder(folder);
    for (const listener of listeners) listener();
  }

  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(() => (building = building.then(renew).catch((cause: Error) => io.warn(cause.message))), SETTLE_MS);
  }

  function watchFolder(folder: string): void {
    watchers.get(folder)?.close();
    try {
      watchers.set(folder, watch(folder, schedule).on('error', schedule));
    } catch {
      // It has been deleted, which the folder above it reports.
    }
  }

  function digestOf(isWanted: (name: string) => boolean): string {
    const contents = [...built.values()].flatMap((one) =>
      [...one.files].flatMap(([name, content]) => (isWanted(name) ? unhashed(`${name} ${Buffer.from(content)}`) : [])),
    );
    return digest(contents.join());
  }

  await renew();
  return {
    settled: () => building,
    entries: () => Object.fromEntries([...built].map(([name, { entry }]) => [name, entry])),
    file: (key) => (files.has(key) ? (sheets.get(unhashed(key)) ?? files.get(key)) : undefined),
    state: () => ({
      code: digestOf((name) => !/\.(css|map)$/.test(name)) + digest(JSON.stringify(names.map(listedOf))),
      styles: digestOf((name) => name.endsWith('.css')),
      sheets: [...files.keys()].filter((key) => key.endsWith('.css')),
      error,
    }),
    onChange: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
    follow(next) {
      if (next.hostFile?.id === live.hostFile?.id) return;
      live = next;
      inputs.clear();
      carriedBuilds.clear();
      schedule();
    },
    close: () => watchers.forEach((watcher) => watcher.close()),
  };

  function listedOf(name: string): unknown {
    return session.project.packages.get(name)?.listed;
  }
}
