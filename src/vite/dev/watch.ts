import path from 'node:path';
import { normalizePath, type EnvironmentModuleNode, type ViteDevServer } from 'vite';
import { listOf } from '../../base/records.ts';
import { buildPackages } from '../../build/build-packages.ts';
import { entriesOf } from '../../build/project/descriptor.ts';
import { isListed, type Project } from '../../build/project/project.ts';
import { forwardSlashes } from '../../manifest/decode.ts';
import { showError, type DevState } from './state.ts';
import { DEV_PREFIX, nameOf } from './urls.ts';
import { patternsOf } from '../session.ts';
import { buildSettings } from '../build/user-config.ts';

/** An editor saves in several steps, and a checkout changes many files. */
const QUIET_MS = 60;

/** Follows what Vite's hot reload does not: descriptors, packages that come and go, and packages that are supplied built. */
export function watchPackages(state: DevState, server: ViteDevServer): { renew(name: string): void; stop(): void } {
  const { session, root, revisions, built } = state;
  const { config, watcher } = server;
  const { moduleGraph, hot } = server.environments.client;
  const stale = new Set<string>();
  let mustScan = false;
  let isBroken = false;
  let timer: NodeJS.Timeout | undefined;

  function adopt(): void {
    const folders = [...session.project.packages.values()].map(({ folder }) => folder);
    const outside = folders.filter((folder) => !folder.startsWith(normalizePath(root) + '/'));
    config.server.fs.allow.push(...outside.filter((folder) => !config.server.fs.allow.includes(folder)));
    watcher.add(outside);
  }

  async function build(names: Iterable<string>): Promise<void> {
    const { project } = session;
    const wanted = [...names]
      .flatMap((name) => project.packages.get(name) ?? [])
      .filter((one) => state.supplyOf(one) === 'built');
    if (!wanted.length) return;
    for (const one of await buildPackages(project, wanted, await buildSettings(config, { cache: false })))
      built.set(one.name, one);
    session.imports = new Set([...built.values()].flatMap(({ imported }) => [...imported.keys()]));
  }

  /** Gives new URLs to the modules of the stale packages and to all that imports them. Returns the packages concerned. */
  function invalidate(): string[] {
    const seen = new Set<EnvironmentModuleNode>();
    const now = Date.now();
    const stubOwnerOf = (id: string | null): string | undefined =>
      id?.startsWith(DEV_PREFIX) && /\/\d+-\d+(\.source)?\.js$/.test(id) ? nameOf(id.split('/')[2]!) : undefined;
    for (const [id, module] of moduleGraph.idToModuleMap) {
      // A library inside a package's folder keeps its URL, since the host may be running it too.
      const owner = stubOwnerOf(id) ?? (/\/node_modules\/(?!.*[?&]lading=)/.test(id) ? undefined : state.styleOwnerOf(id)?.name);
      if (owner && stale.has(owner)) moduleGraph.invalidateModule(module, seen, now, true);
    }
    const names = new Set([...stale, ...[...seen].flatMap(({ id }) => stubOwnerOf(id) ?? [])]);
    for (const name of names) revisions.set(name, (revisions.get(name) ?? 0) + 1);
    stale.clear();
    return [...names];
  }

  async function update(): Promise<void> {
    const before = session.project;
    if (mustScan) {
      mustScan = false;
      isBroken = true;
      for (const warning of session.scan(root)) config.logger.warnOnce(warning, { timestamp: true });
      isBroken = false;
      adopt();
      for (const changed of changedBetween(before, session.project)) {
        stale.add(changed);
        // Their imports of it may now lead elsewhere.
        for (const { name, listed } of session.project.packages.values()) if (isListed(listed.requires, changed)) stale.add(name);
      }
    }
    // An included package is part of the shell.
    if ([before, session.project].some(({ packages }) => [...stale].some((name) => packages.get(name)?.listed.included))) {
      stale.clear();
      moduleGraph.invalidateAll();
      return hot.send({ type: 'full-reload' });
    }
    const names = invalidate();
    await build(names);
    hot.send('lading:changed', names);
  }

  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(() => queue(update), QUIET_MS);
  }
  function queue(work: () => Promise<void>): void {
    session.building = (session.building ?? Promise.resolve()).then(work).catch((error: unknown) => showError(server, error));
  }

  watcher.on('all', (event, file) => {
    if (event.endsWith('Dir')) return;
    const id = normalizePath(file);
    const owner = session.project.ownerOf(id);
    const isEntry = !!owner && entriesOf(owner).includes(id);
    // A descriptor may have been refused only because its entry was not there yet.
    mustScan ||= path.basename(file) === 'package.json' || (isBroken && event === 'add') || (isEntry && event === 'unlink');
    if (owner && state.supplyOf(owner) === 'built' && !built.has(owner.name)) stale.add(owner.name);
    for (const { name, sources } of built.values()) if (name === owner?.name || sources.includes(file)) stale.add(name);
    if (isEntry && event === 'change') queue(async () => session.declare(root));
    if (mustScan || stale.size) schedule();
  });

  // Vite watches its root alone, and new packages appear where the patterns point.
  for (const pattern of listOf(patternsOf(root, session.options)).filter((one) => /^(\.\.|\/|\w:)/.test(one)))
    watcher.add(path.resolve(root, forwardSlashes(pattern).replace(/[^/]*[*{].*/, '')));
  adopt();
  queue(() => build(session.project.packages.keys()));
  return {
    renew(name) {
      stale.add(name);
      schedule();
    },
    stop: () => clearTimeout(timer),
  };
}

const changedBetween = (before: Project, after: Project): string[] =>
  [...new Set([...before.packages.keys(), ...after.packages.keys()])].filter(
    (name) => JSON.stringify(before.packages.get(name)) !== JSON.stringify(after.packages.get(name)),
  );
