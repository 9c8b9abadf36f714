import { suggest } from '../base/suggest.ts';

/** The settings of the Vite plugin. */
export interface LadingOptions {
  /** The packages' folders, as globs from Vite's root. Default: `'packages/*'`, or the root if it is itself a package. */
  packages?: string | readonly string[];
  /** Libraries that packages take from the host, sub-paths included, instead of bundling them. */
  shared?: readonly string[];
  /**
   * Gives packages the host's own instance of every module and library that they import, and sends the host's `import()`
   * of a package through the loader. Without it, a package gets a copy of whatever `shared` does not list. Default: `false`.
   */
  autoShare?: boolean;
  /** For packages in another repository than their host: the path or URL of its site, or of its `packages/host.json`. */
  host?: string;
  /** Reuses the last build of each package whose sources, settings, environment and libraries are unchanged. Default: `true`. */
  cache?: boolean;
  /**
   * Preloads the manifest from the built HTML. If the loader has other `manifest` URLs than the build's own, or other
   * `credentials`, repeat them here. Default: `true`.
   */
  preload?: boolean | { manifest?: string | readonly string[]; credentials?: 'same-origin' | 'include' };
  /**
   * Puts the manifest into the built page, with a small inline script that asks for a deep link's files at once.
   * `'manifest'` leaves that script out, for a policy that forbids it. Default: `false`.
   */
  inline?: boolean | 'manifest';
  /** With `false`, the packages' files get no hashes, so that a tool may rewrite them after the build. Default: `true`. */
  integrity?: boolean;
  /** Where the packages' type declarations are written, or `false`. Default: `lading.d.ts` in `src/` or else in the root, if the root has a tsconfig.json. */
  types?: string | false;
  /** For the dev server: the URLs of deployed manifests, which supply every package that does not run from source. */
  deployed?: string | readonly string[];
  /** With `deployed`: the packages that run from source. Default: all that are here. */
  fromSource?: readonly string[];
}

const OPTIONS: readonly string[] = [
  'packages',
  'shared',
  'autoShare',
  'host',
  'cache',
  'preload',
  'inline',
  'integrity',
  'types',
  'deployed',
  'fromSource',
] satisfies (keyof LadingOptions)[];

/** Vite runs its config without a type check. */
export function checkOptions(options: LadingOptions): void {
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined)
    throw new Error(
      `lading() has no option "${unknown}".${suggest(unknown, OPTIONS) || ` Its options are ${OPTIONS.join(', ')}.`}`,
    );
}

export const DEFAULT_PACKAGES = 'packages/*';

/** Where the manifest is, under the output folder and under the dev server's base. */
export const MANIFEST_PATH = 'packages/manifest.json';
