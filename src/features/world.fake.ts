// A server, a page and a clock in memory, for tests. Nothing happens in it until the test lets it.
import type { Clock } from '../base/clock.ts';
import type { Exports } from '../base/definition.ts';
import type { PackageErrorCode } from '../base/errors.ts';
import { memoSuccess } from '../base/memo.ts';
import { createKernel } from '../kernel/kernel.ts';
import { attempt, fileFailure, keyOf, type FileRequest } from '../kernel/request.ts';
import { openSource } from '../kernel/sources.ts';
import type { BundleFile } from '../kernel/transport.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { addFeatures } from './loader.ts';
import type { FullTransport } from './surroundings.ts';
import type { Loader, LoaderOptions } from './types.ts';

const ORIGIN = 'http://site/';
const STATUSES = { network: 503, 'not-found': 404, forbidden: 403 };

export type Fault = keyof typeof STATUSES | 'hang';

/** Lets every promise that can settle do so. */
export const flush = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

function createClock() {
  const timers = new Set<{ at: number; action(): void }>();
  let [now, ticks] = [0, 0];
  const clock: Clock = {
    after(ms, action) {
      const timer = { at: now + ms, action };
      if (ms !== Infinity) timers.add(timer);
      return () => void timers.delete(timer);
    },
    random: () => 0.5,
    tick: () => ++ticks,
  };
  /** Fires the next timer, if it is due within `ms`. */
  function fireNext(ms = Infinity): boolean {
    const [next] = [...timers].sort((one, other) => one.at - other.at);
    if (!next || next.at > now + ms) return false;
    timers.delete(next);
    now = next.at;
    next.action();
    return true;
  }
  return { clock, fireNext, now: () => now };
}

/**
 * Each package gets a script and a sheet, named after its build: `A-1.js` and `A-1.css`. With `isBare`, the packages are
 * built ones, and the kernel has no features until it asks for them or the test reads `loader`.
 */
export function createWorld(entries: Record<string, ManifestEntry>, options: LoaderOptions = {}, isBare = false) {
  const { clock, fireNext, now } = createClock();
  const builds = new Map(Object.keys(entries).map((name) => [name, 1]));
  const scripts = new Map<string, Promise<unknown>>();
  const page = { asked: [] as string[], ran: [] as string[], applied: new Set<string>(), registered: [] as string[], masks: 0 };
  /** By the file's name, as in `A-1.js` and `manifest.json`. */
  const faults = new Map<string, Fault>();
  /** Answers on their way. Each is what the server said when it was asked. */
  const pending: { file: string; deliver(): void }[] = [];
  const exportsOf: Record<string, Exports> = {};
  /** More members of built files, by the file's name. */
  const bundles: Record<string, Partial<BundleFile>> = {};
  const globals: Record<string, Exports> = {};
  /** `isOld` says, for each request, whether it reaches a server that has missed every deploy. */
  const network = { savesData: false, isOld: (): boolean => false };
  let isOld = false;

  const filesOf = (name: string): string[] => ['js', 'css'].map((kind) => `${name}-${isOld ? 1 : builds.get(name)}.${kind}`);
  const exists = (file: string): boolean =>
    file.endsWith('.json') || file in bundles || [...builds.keys()].flatMap(filesOf).includes(file);

  function manifest(): unknown {
    const listed = [...builds.keys()].map((name) => {
      const [js, css] = filesOf(name);
      return [name, { ...(isBare ? { type: 'bundle', js: [{ url: js }], css: [{ url: css }] } : { js, css }), ...entries[name] }];
    });
    return { format: 1, packages: Object.fromEntries(listed) };
  }

  function get<T>(request: FileRequest, answer: () => T): Promise<T> {
    return attempt(request, (url) => {
      const file = url.slice(ORIGIN.length);
      isOld = network.isOld();
      const fault = faults.get(file) ?? (exists(file) ? undefined : 'not-found');
      const body = answer();
      isOld = false;
      page.asked.push(file);
      return new Promise<T>((resolve, reject) => {
        if (fault === 'hang') return;
        const error = fault && fileFailure(request, fault as PackageErrorCode, url, 'failed.', { status: STATUSES[fault] });
        pending.push({ file, deliver: () => (error ? reject(error) : resolve(body)) });
      });
    });
  }

  function bundleOf({ url }: FileRequest): BundleFile {
    const file = url.slice(ORIGIN.length);
    const { default: body, ...more } = bundles[file] ?? {};
    const run: BundleFile['default'] = async (...parameters) => {
      page.ran.push(file);
      parameters[2]('url', () => url);
      await body?.(...parameters);
    };
    return { format: 1, id: `./${file}`, default: run, ...more };
  }

  const transport: FullTransport = {
    fetchManifest: (request) => get(request, () => [new TextEncoder().encode(JSON.stringify(manifest())), request.url] as const),
    fetchBundle: (request) =>
      memoSuccess(scripts, keyOf(request), () => get(request, () => bundleOf(request))) as Promise<BundleFile>,
    preloadScript: (request) => memoSuccess(scripts, keyOf(request), () => get(request, () => true)),
    async runScript(request) {
      page.ran.push(request.url.slice(ORIGIN.length));
      return exportsOf[request.package!] ?? { url: request.url };
    },
    forgetScript: (request) => scripts.delete(keyOf(request)),
    async stageSheet(request) {
      const file = request.url.slice(ORIGIN.length);
      await get(request, () => true);
      return { apply: () => void page.applied.add(file), remove: () => void page.applied.delete(file) };
    },
    importUrl: async (url) => ({ url }),
    readGlobal: (name) => globals[name],
    baseUrl: () => ORIGIN,
    isOnline: () => true,
    savesData: () => network.savesData,
    isMultiplexed: () => false,
  };

  const masker = () => {
    page.masks++;
    return { progress() {}, lift: () => void page.masks-- };
  };
  const application: LoaderOptions['application'] = {
    register({ name, signal }) {
      page.registered.push(name);
      signal.addEventListener('abort', () => page.registered.splice(page.registered.indexOf(name), 1));
    },
  };

  /** Delivers the first answer for a file, or the one at an index. */
  async function deliver(which: string | number): Promise<void> {
    await flush();
    const index = typeof which === 'number' ? which : pending.findIndex(({ file }) => file === which);
    if (!pending[index]) throw new Error(`Nothing has asked for ${which}.`);
    pending.splice(index, 1)[0]!.deliver();
    await flush();
  }

  /** Delivers every answer and fires every timer, until nothing is left to happen. */
  async function drain(): Promise<void> {
    for (let steps = 0; steps < 2000; steps++) {
      await flush();
      if (pending.length) for (const answer of pending.splice(0)) answer.deliver();
      else if (!fireNext()) return;
    }
    throw new Error('The loader does not come to rest.');
  }

  const kernel = createKernel(transport, clock);
  const whenIdle = (action: () => void): void => void clock.after(200, action);
  const withFeatures = (initial?: LoaderOptions): Loader =>
    (kernel.loader ?? addFeatures(kernel, { transport, masker, whenIdle }, initial)) as Loader;
  if (isBare) {
    Object.assign(kernel.options, options);
    kernel.addFeatures = async () => withFeatures();
    openSource(kernel, `${ORIGIN}manifest.json`);
  } else withFeatures({ manifest: 'manifest.json', application, ...options });

  return {
    kernel,
    get loader() {
      return withFeatures();
    },
    bundles,
    page,
    faults,
    pending,
    exportsOf,
    globals,
    network,
    filesOf,
    now,
    deliver,
    drain,
    /** Puts a new build of a package on the server, and deletes the old one. */
    deploy(name: string, entry?: ManifestEntry): void {
      builds.set(name, (builds.get(name) ?? 0) + 1);
      if (entry) entries[name] = entry;
    },
    /** Fires the next timer that is due within `ms`. */
    async wait(ms: number): Promise<void> {
      await flush();
      fireNext(ms);
      await flush();
    },
    /** Resolves to what `promise` gives or rejects with, once all has happened. */
    async outcome(promise: Promise<unknown>): Promise<unknown> {
      const settled = promise.catch((error: unknown) => error);
      await drain();
      return settled;
    },
  };
}

export type World = ReturnType<typeof createWorld>;
