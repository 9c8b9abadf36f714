import { build, type InlineConfig, type Plugin } from 'vite';
import { forOutput } from '../compile/user-plugins.ts';
import type { Content } from './replace-file.ts';

const ENTRY = '\0lading:nothing';

/**
 * Runs `work`, which builds and writes packages without their host, inside a build that has no code of its own. So the
 * user's plugins start once before it, and an uploader of source maps sees the files that it resolves to.
 */
export async function withOutputPlugins(
  user: InlineConfig,
  outDir: string,
  work: () => Promise<ReadonlyMap<string, Content>>,
): Promise<void> {
  const plugins = forOutput(user.plugins as Plugin[]);
  if (!plugins.length) return void (await work());
  let files: ReadonlyMap<string, Content>;
  let failure: unknown;
  const own: Plugin = {
    name: 'lading:output-pass',
    enforce: 'pre',
    options: { order: 'post', handler: (options) => ({ ...options, input: ENTRY }) },
    resolveId: (source) => (source === ENTRY ? source : undefined),
    load: (id) => (id === ENTRY ? 'export {};' : undefined),
    buildStart: {
      order: 'post',
      sequential: true,
      handler: async () => void (files = await work().catch((error: unknown) => Promise.reject((failure = error)))),
    },
    generateBundle: {
      order: 'pre',
      handler(_, bundle) {
        for (const name of Object.keys(bundle)) delete bundle[name];
        for (const [name, source] of files) this.emitFile({ type: 'asset', fileName: `packages/${name}`, source });
      },
    },
  };
  await build({
    ...user,
    configFile: false,
    logLevel: 'error',
    plugins: [own, ...plugins],
    build: { ...user.build, outDir, emptyOutDir: false, copyPublicDir: false, manifest: false, license: false, watch: null },
  }).catch((error: unknown) => Promise.reject(failure ?? error));
}
