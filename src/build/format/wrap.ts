import remapping from '@jridgewell/remapping';
import type { MinifyOptions, ResolvedBuildOptions } from 'vite';
import type { Chunk, Compiled } from '../compile/compile.ts';
import { allowRedefinition } from './custom-elements.ts';
import { toFactory, type Factory, type Target } from './factory.ts';
import { minify } from '../vite-internals/vite-8.ts';

/** A chunk in bundle format 1, minified. */
export interface Wrapped extends Omit<Factory, 'code'> {
  readonly code: string;
  readonly map?: { sources: (string | null)[] };
}

/** Rejects if the chunk imports something that is neither in the output nor meant to be outside it. */
export async function wrapChunk(
  chunk: Chunk,
  compiled: Compiled,
  build: ResolvedBuildOptions,
  autoShare: boolean,
  owner: string,
  renamed?: ReadonlyMap<string, string>,
): Promise<Wrapped> {
  const isNeed = (source: string): boolean => autoShare && compiled.externals.get(source) === 'shared';
  const factory = toFactory(
    chunk.name,
    chunk.code ?? '',
    (source, text) => targetOf(source, text, chunk, compiled),
    isNeed,
    renamed,
  );
  allowRedefinition(factory.code, owner);
  const code = factory.code.toString();
  const options = minifyOptions(build);
  const minified = options && (await minify(chunk.name, code, { ...options, module: true, sourcemap: !!chunk.map }));
  if (minified?.errors.length) throw new Error(`${chunk.name} could not be minified: ${minified.errors[0]!.message}`);
  const wrapped = { ...factory, code: minified?.code ?? code };
  if (!chunk.map) return wrapped;
  const maps = [minified?.map, factory.code.generateMap({ hires: 'boundary', source: chunk.name }), chunk.map];
  const steps = maps.flatMap((map) => (map ? JSON.stringify(map) : []));
  return { ...wrapped, map: remapping(steps, () => null) };
}

function targetOf(source: string, text: string, { name }: Chunk, { chunks, externals, foreign }: Compiled): Target {
  if (source.startsWith('./') && chunks.has(source.slice('./'.length))) return 'chunk';
  const provider = externals.get(source);
  if (provider) return provider === 'shared' ? 'library' : provider === 'state' ? provider : 'package';
  if (/^(\w+:|\/)/.test(source)) return 'url';
  // What the user's config leaves out of the bundle is for the host's `shared` to provide.
  if (!source.startsWith('.')) return 'library';
  if (text.includes('@vite-ignore') || foreign.some((id) => id.endsWith(source.replace(/^(\.\.?\/)+/, '')))) return 'url';
  throw new Error(`${name} imports "${source}", and the build has made no such file. Check the plugins that rewrite chunks.`);
}

/** The user's settings for the minifier, such as `dropConsole` and `keepNames`. Nothing when it is off. */
function minifyOptions(build: ResolvedBuildOptions): MinifyOptions | undefined {
  const { minify: given, keepNames } = [build.rolldownOptions.output].flat().at(-1) ?? {};
  if (build.minify === false || given === false) return undefined;
  const options = (typeof given === 'object' ? given : {}) as MinifyOptions;
  const over = <T>(setting: T | boolean | undefined, defaults: T): T | false =>
    setting !== false && { ...defaults, ...(setting === true ? {} : setting) };
  const names = keepNames ? { keepNames: { function: true, class: true } } : {};
  return {
    ...options,
    // The target keeps the minifier from bringing in newer syntax than the loader itself needs.
    compress: over(options.compress, { target: 'es2020', ...names }),
    mangle: over(options.mangle, names),
  };
}
