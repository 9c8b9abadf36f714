import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import {
  loadConfigFromFile,
  mergeConfig,
  resolveConfig,
  version,
  type InlineConfig,
  type Plugin,
  type PluginOption,
  type ResolvedConfig,
} from 'vite';
import type { BuildSettings } from '../../build/build-packages.ts';
import type { CacheSettings } from '../../build/cache/cache.ts';
import { noteFamily } from '../../build/compile/user-plugins.ts';
import { digest } from '../../build/digest.ts';
import { createFingerprints, type Probe } from '../../build/cache/fingerprints.ts';
import { rolldownVersion } from '../../build/vite-internals/vite-8.ts';
import type { LadingOptions } from '../options.ts';

/** What shells, terminals and npm set anew for each command. */
const SESSION_VARIABLES =
  /^(_|SHLVL|(OLD)?PWD|INIT_CWD|PATH|COLUMNS|LINES|WINDOWID|(TERM|TMUX|SSH_|ITERM_|WT_|VSCODE_).*|npm_(?!package_|config_).*)$/i;

/** How to build packages beside the host that has this config. */
export async function buildSettings(
  host: ResolvedConfig,
  { cache: useCache = true, integrity }: Pick<LadingOptions, 'cache' | 'integrity'>,
): Promise<BuildSettings> {
  const since = Date.now();
  const first = await userConfigOf(host);
  const unused = [first];
  // A plugin that was handed to Vite's `build()` has no file: it can be neither made again nor seen to change.
  const { plugins = [], customLogger: _logger, ...inline } = host.inlineConfig;
  const isFromFile = !(await foreignPlugins(plugins)).length && !/\[(Async)?Function/.test(describe(inline));
  return {
    host: host.command === 'build' ? host : await asForBuild(host),
    config: async () => unused.pop() ?? userConfigOf(host),
    integrity,
    lanes: isFromFile ? Math.min(availableParallelism() + 1, 4) : 1,
    cache: useCache && isFromFile ? cacheSettings(host, first, since) : undefined,
  };
}

/** The dev server's own settings would bring hot reload into a built package. */
const asForBuild = async (server: ResolvedConfig): Promise<ResolvedConfig> =>
  resolveConfig({ ...(await userConfigOf(server)), configFile: false, logLevel: 'silent' }, 'build');

/** The user's config without Lading. Its file is loaded again, because plugins keep state, and the host's build is using its own instances. */
export async function userConfigOf({ configFile, inlineConfig, root, mode }: ResolvedConfig): Promise<InlineConfig> {
  const loaded = configFile
    ? await loadConfigFromFile(
        { command: 'build', mode, isSsrBuild: false, isPreview: false },
        configFile,
        root,
        'silent',
        undefined,
        inlineConfig.configLoader,
      )
    : null;
  const config: InlineConfig = mergeConfig(loaded?.config ?? {}, inlineConfig);
  return { ...config, root, mode, plugins: await foreignPlugins(config.plugins ?? []) };
}

async function foreignPlugins(option: PluginOption, isTop = true): Promise<Plugin[]> {
  const value = await option;
  if (Array.isArray(value)) {
    const plugins = (await Promise.all(value.map((inner) => foreignPlugins(inner, false)))).flat();
    // A list that holds other lists was put together by the user, and not by one call.
    if (!isTop && !value.some(Array.isArray)) noteFamily(plugins);
    return plugins;
  }
  return value && !(value as Plugin).name?.startsWith('lading:') ? [value as Plugin] : [];
}

function cacheSettings(host: ResolvedConfig, config: InlineConfig, since: number): CacheSettings {
  const fingerprint = createFingerprints([path.resolve(host.root, host.build.outDir), path.resolve(host.cacheDir)]);
  const files = host.configFileDependencies;
  const text = files.map((file) => readFileSync(file, 'utf8')).join();
  // Any plugin may read any variable, so all count but those that change from one command to the next.
  const variables = Object.entries(process.env).filter(
    ([name]) => !SESSION_VARIABLES.test(name) || new RegExp(`env\\W{1,3}${name.replace(/\W/g, '.')}\\b`).test(text),
  );
  // What is defined counts for each package that uses it.
  const {
    define: _0,
    logLevel: _1,
    customLogger: _2,
    clearScreen: _3,
    configFile: _4,
    server: _5,
    preview: _6,
    ...settings
  } = config;
  const build = { ...config.build, outDir: undefined, emptyOutDir: undefined, watch: undefined };
  const probes: Probe[] = [
    ['content', fileURLToPath(new URL('../../build', import.meta.url))],
    ['settings', path.resolve(host.root)],
    ...files.map((file): Probe => ['config', path.resolve(file)]),
    ...(host.tsconfig ? [['config', path.resolve(host.tsconfig)] as const] : []),
    ...(typeof config.css?.postcss === 'string' ? [['content', path.resolve(host.root, config.css.postcss)] as const] : []),
  ];
  const tools = [version, rolldownVersion, process.version];
  // These are taken after the plugins have had their say. Whether a URL names a public file decides what becomes of it.
  const publicFiles = existsSync(host.publicDir) ? readdirSync(host.publicDir, { recursive: true }).sort() : [];
  const resolved = [host.base, host.env, publicFiles];
  const facts = [tools, variables.sort(), resolved, { ...settings, build }, fingerprint(probes)];
  const folder = path.join(host.cacheDir, 'lading', encodeURIComponent(host.mode));
  return { folder, key: digest(describe(facts)), since, fingerprint };
}

/** Unlike JSON, this shows regular expressions, maps and cycles. Vite's command line passes many empty settings. */
const describe = (value: unknown): string =>
  inspect(withoutEmpty(value, 0), {
    depth: 20,
    maxArrayLength: null,
    maxStringLength: null,
    sorted: true,
    breakLength: Infinity,
  });

function withoutEmpty(value: unknown, depth: number): unknown {
  if (Array.isArray(value) && !depth) return value.map((item) => withoutEmpty(item, 1));
  if (!value || depth > 3 || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, withoutEmpty(item, depth + 1)]);
  const kept = entries.filter(([, item]) => item !== undefined);
  return kept.length ? Object.fromEntries(kept) : undefined;
}
