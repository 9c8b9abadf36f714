import type { PackageError } from '../../base/errors.ts';
import { memo } from '../../base/memo.ts';
import { ignore } from '../../base/waiting.ts';
import { internalsOf } from '../../features/internals.ts';
import { fullTransport } from '../../features/page.ts';
import type { FullTransport } from '../../features/surroundings.ts';
import type { Loader } from '../../features/types.ts';
import { faults, type FileRequest } from '../../kernel/request.ts';
import { listedFiles, packageIn, type SenchaPackage } from './manifest.ts';
import { addNamespace } from './namespaces.ts';
import { createScripts } from './scripts.ts';
import { resourcePath, senchaManifest, type Urls } from './urls.ts';

/** Scripts that a package runs before its own, while they are on their way. */
export interface Extras {
  /** Fetches them at once, and runs them in order. */
  add(name: string, paths: readonly string[]): Promise<void>;
  of(name: string): Promise<void> | undefined;
}

const isMissing = ({ code }: PackageError): boolean => code === 'not-found' || code === 'wrong-content-type';

/** Without CORS, another origin's 404 cannot be told from any other failure. */
const mayBeMissing = (error: PackageError): boolean =>
  isMissing(error) || (error.code === 'network' && !error.status && navigator.onLine && !error.url?.startsWith(`${origin}/`));

/** The transport of Sencha's packages, which runs them as Ext JS applications expect. */
export function createExtTransport(loader: Loader, urls: Urls): { transport: FullTransport; extras: Extras } {
  const { options, inPage, onTheirWay, withRetries, warn } = internalsOf(loader);
  const browser = fullTransport();
  const scripts = createScripts(urls);
  const senchaPackage = (name = ''): SenchaPackage | undefined => packageIn(senchaManifest(), name);
  /** For each package, a token of the tick in which it was asked for. */
  const ticks = new Map<string, object>();
  let tick: object | undefined;
  /** The URLs of the further scripts that each package lists, and the server has. */
  const listed = new Map<string, Promise<(string | undefined)[]>>();
  const added = new Map<string, Promise<void>>();
  /** Who waits for the load of each package to end. */
  const waiters = new Map<string, (() => void)[]>();

  /** Gets a file that a working application may lack. Its absence costs no retries. */
  const optional = <T>(request: FileRequest, getting: Promise<T>): Promise<T | void> =>
    getting.catch((error: PackageError) => {
      const isLastTry = (faults.get(error)?.attempt ?? 0) >= (options.retries ?? 2);
      if (!(isLastTry ? mayBeMissing(error) : isMissing(error))) throw error;
      warn(request.package!, `${request.url} is missing, and was left out. Deploy it, or take it out of the package.`);
    });

  const preloadOptional = (name: string, url: string): Promise<string | undefined> =>
    withRetries(name, async (requestFor) => {
      const request = requestFor(url);
      return (await optional(request, browser.preloadScript(request, false))) ? url : undefined;
    });

  loader.events$.subscribe((event) => {
    const metadata = event.type === 'status' && senchaPackage(event.package);
    if (!metadata) return;
    const { package: name, status, requestedBy } = event;
    for (const resolve of waiters.get(name)?.splice(0) ?? []) resolve();
    if (status !== 'loading') return;
    if (!tick) setTimeout(() => (tick = undefined));
    tick ??= {};
    ticks.set(name, ticks.get(requestedBy!) ?? tick);
    // Sencha Cmd puts most of these into the package's bundle, and then does not deploy them.
    const paths = metadata.included ? [] : listedFiles(metadata.js, (file) => resourcePath(name, file));
    const files = Promise.all(paths.map((path) => preloadOptional(name, urls.bust(path))));
    files.catch(ignore);
    listed.set(name, files);
  });

  /** The Sencha packages that began to load before this one and have not finished. Dependencies begin first. */
  function earlier(name: string): string[] {
    const all = onTheirWay().map((entry) => entry.name);
    return all.slice(0, Math.max(all.indexOf(name), 0)).filter(senchaPackage);
  }

  const ended = (name: string): Promise<void> => new Promise((resolve) => memo(waiters, name, () => []).push(resolve));

  const stageSheet: FullTransport['stageSheet'] = async (request, place) =>
    (await optional(request, browser.stageSheet(request, place))) ?? { apply: ignore, remove: ignore };

  const runScript: FullTransport['runScript'] = async (request) => {
    const name = request.package!;
    const { entry, controller } = inPage.get(name)!;
    const own = entry.parts[0]!.js.map(({ url }) => url);
    const extras = (await listed.get(name))?.filter((url) => url !== undefined) ?? [];
    if (request.url === own[0]) {
      const before = earlier(name).filter((other) => ticks.get(other) === ticks.get(name));
      await Promise.all([added.get(name), ...before.map(ended)]);
      controller.signal.throwIfAborted();
      // Its files may be those of a whole cycle.
      for (const member of [name, ...(senchaPackage(name)?.requires ?? [])]) {
        const { included, namespace } = senchaPackage(member) ?? {};
        if (!included) addNamespace(namespace);
      }
      for (const url of extras) await withRetries(name, (requestFor) => scripts.run(requestFor(url)));
    }
    await scripts.run(request);
    if (request.url === own.at(-1)) await scripts.settle(request, [...extras, ...own], () => earlier(name).length > 0);
    return {};
  };

  const runAll = (name: string, files: readonly string[], after?: Promise<void>): Promise<void> =>
    withRetries(name, async (requestFor) => {
      const requests = files.map(requestFor);
      await Promise.all([after, ...requests.map((request) => browser.preloadScript(request, false))]);
      for (const request of requests) await scripts.run(request);
      if (files.length) await scripts.settle(requests.at(-1)!, files);
    });

  const extras: Extras = {
    add(name, paths) {
      const all = runAll(name, paths.map(urls.bust), added.get(name)?.catch(ignore));
      added.set(name, all);
      void all.catch(ignore).then(() => added.get(name) === all && added.delete(name));
      return all;
    },
    of: (name) => added.get(name),
  };
  return { transport: { ...browser, runScript, stageSheet }, extras };
}
