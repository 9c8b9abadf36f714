import type { FileRequest } from '../../kernel/request.ts';
import { browserTransport } from '../../browser/transport.ts';
import type { PackageError } from '../../base/errors.ts';
import { ignore } from '../../base/waiting.ts';
import { internalsOf, type PackageInPage } from '../../features/internals.ts';
import type { Transport } from '../../kernel/transport.ts';
import type { Loader } from '../../features/types.ts';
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
export function createExtTransport(loader: Loader, urls: Urls): { transport: Transport; extras: Extras } {
  const { inPage, requestFor, warn } = internalsOf(loader);
  const { preloadScript } = browserTransport;
  const scripts = createScripts(urls);
  const senchaPackage = (name = ''): SenchaPackage | undefined => packageIn(senchaManifest(), name);
  /** For each package, a token of the tick in which it was asked for. */
  const ticks = new Map<string, object>();
  let tick: object | undefined;
  const listed = new Map<string, Promise<(FileRequest | undefined)[]>>();
  const added = new Map<string, Promise<void>>();

  const requestOf = (name: string, path: string): FileRequest => requestFor(name, urls.bust(path));

  /** Gets a file that a working application may lack. Its absence costs no retries. */
  async function optional<T>(request: FileRequest, get: (request: FileRequest) => Promise<T>): Promise<T | undefined> {
    const onRetry = (error: PackageError, attempt: number): void => {
      if (isMissing(error)) throw error;
      request.onRetry?.(error, attempt);
    };
    try {
      return await get({ ...request, onRetry });
    } catch (error) {
      if (!mayBeMissing(error as PackageError)) throw error;
      warn(request.package!, `${request.url} is missing, and was left out. Deploy it, or take it out of the package.`);
    }
  }

  loader.events$.subscribe((event) => {
    const metadata = event.type === 'status' && event.status === 'loading' && senchaPackage(event.package);
    if (!metadata) return;
    const { package: name, requestedBy } = event;
    if (!tick) setTimeout(() => (tick = undefined));
    tick ??= {};
    ticks.set(name, ticks.get(requestedBy!) ?? tick);
    // Sencha Cmd puts most of these into the package's bundle, and then does not deploy them.
    const paths = metadata.included ? [] : listedFiles(metadata.js, (file) => resourcePath(name, file));
    const files = Promise.all(
      paths.map((path) => optional(requestOf(name, path), (request) => preloadScript(request, false).then(() => request))),
    );
    files.catch(ignore);
    listed.set(name, files);
  });

  /** The Sencha packages that began to load before this one and have not finished. Dependencies begin first. */
  function earlier(unit: PackageInPage): PackageInPage[] {
    const all = [...inPage.values()];
    return all.slice(0, Math.max(all.indexOf(unit), 0)).filter((other) => !other.registration && senchaPackage(other.entry.name));
  }

  const stageSheet: Transport['stageSheet'] = async (request, place) =>
    (await optional(request, (lenient) => browserTransport.stageSheet(lenient, place))) ?? { apply: ignore };

  const runScript: Transport['runScript'] = async (request) => {
    const name = request.package!;
    const unit = inPage.get(name)!;
    const own = unit.entry.parts[0]!.js.map(({ url }) => url);
    const extras = (await listed.get(name))?.filter((extra) => !!extra) ?? [];
    if (request.url === own[0]) {
      const before = earlier(unit).filter(({ entry }) => ticks.get(entry.name) === ticks.get(name));
      await Promise.all([added.get(name), Promise.allSettled(before.map((other) => other.done))]);
      unit.scope.signal.throwIfAborted();
      // Its files may be those of a whole cycle.
      for (const member of [name, ...(senchaPackage(name)?.requires ?? [])]) {
        const { included, namespace } = senchaPackage(member) ?? {};
        if (!included) addNamespace(namespace);
      }
      for (const extra of extras) await scripts.run(extra);
    }
    await scripts.run(request);
    if (request.url === own.at(-1))
      await scripts.settle(request, [...extras.map(({ url }) => url), ...own], () => earlier(unit).length > 0);
    return {};
  };

  async function runAll(requests: FileRequest[], after?: Promise<void>): Promise<void> {
    await Promise.all([after, ...requests.map((request) => preloadScript(request, false))]);
    for (const request of requests) await scripts.run(request);
    const files = requests.map(({ url }) => url);
    if (files.length) await scripts.settle(requests.at(-1)!, files);
  }

  const extras: Extras = {
    add(name, paths) {
      const all = runAll(
        paths.map((path) => requestOf(name, path)),
        added.get(name)?.catch(ignore),
      );
      added.set(name, all);
      void all.catch(ignore).then(() => added.get(name) === all && added.delete(name));
      return all;
    },
    of: (name) => added.get(name),
  };
  return { transport: { ...browserTransport, runScript, stageSheet }, extras };
}
