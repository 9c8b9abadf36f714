import type { Plugin, ResolvedConfig } from 'vite';

// The first two rewrite `import()` to preload by URL, and the loader fetches chunks itself; no option turns them off.
// The others serve pages and the output folder, and would cost time in every package.
const FOR_PAGES =
  /^(vite:build-import-analysis|native:import-analysis-build|vite:(build-html|html-inline-proxy|prepare-out-dir)|native:(manifest|reporter))$/;

/** Takes those of Vite's own plugins out of a build that only a page needs. */
export function dropPagePlugins(config: ResolvedConfig): void {
  const plugins = config.plugins as Plugin[];
  plugins.splice(0, Infinity, ...plugins.filter(({ name }) => !FOR_PAGES.test(name)));
}
