import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { init, parse } from 'cjs-module-lexer';
import type { Plugin } from 'vite';
import { memo } from '../../base/memo.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { plainly } from '../vite-internals/hooks.ts';
import { importerAt } from '../project/host-project.ts';
import { providerOf } from './provider.ts';
import type { Links } from './linking.ts';
import type { Project } from '../project/project.ts';

const PREFIX = '\0lading:require:';

/** What `require` gives in one build: an ES module's exports, the value that a CommonJS file assigns, or such a value that has `__esModule`. */
type Shape = 'namespace' | 'value' | 'marked';

export const isStandIn = (id: string | undefined): boolean => !!id?.startsWith(PREFIX);

/** The module that a `require` of `source` gets. `file` is the host's module, or `false` for a package. */
export const standInFor = async (source: string, file: string | false | undefined): Promise<string> =>
  `${PREFIX}${file === false ? 'namespace' : await shapeOf(file)}:${encodeURIComponent(source)}.js`;

export function standInCode(id: string): string {
  const [shape, source] = id.slice(PREFIX.length, -'.js'.length).split(':') as [Shape, string];
  const namespace = `Object.create(Object.prototype, { ...Object.getOwnPropertyDescriptors(m), __esModule: { value: true } })`;
  // The host's `default` is the whole value, or its `default`, depending on the host's package.json.
  const marked = 'm.default?.__esModule ? m.default : m.__esModule ? m : m.default';
  const value = { namespace, marked, value: 'm.__esModule ? m : m.default' }[shape];
  return `import * as m from ${JSON.stringify(decodeURIComponent(source))};\nmodule.exports = ${value};`;
}

const shapes = new Map<string, Promise<Shape>>();

/** Whether a default import of this library gives different things to different importers. The package's bundler then has to decide. */
export const dependsOnImporter = async (file: string): Promise<boolean> =>
  /\.c?js$/.test(file) && (await memo(shapes, file, () => shapeOf(file))) === 'marked';

/** CommonJS code has no synchronous way to the loader, so its `require` of what the loader provides becomes an import. */
export function requirePlugin(project: Project, current: () => { descriptor: Descriptor; links: Links }): Plugin {
  return {
    name: 'lading:require',
    enforce: 'pre',
    resolveId: {
      filter: { id: /^[^./\0]/ },
      async handler(source, importer, options) {
        if (isStandIn(importer)) return { id: source, external: true };
        if (options.kind !== 'require-call' || !importer || path.isAbsolute(source)) return;
        if (importer === importerAt(this.environment.config.root)) return;
        const { descriptor, links } = current();
        let provider;
        try {
          provider = providerOf(project, descriptor, source, importer, false);
        } catch (error) {
          throw (links.refusal = error);
        }
        if (provider === 'bundle') return;
        links.externals.set(source, provider);
        if (provider !== 'shared') return standInFor(source, false);
        // The host imports the library, which may keep another file for `require`.
        const hosts = await this.resolve(source, importerAt(this.environment.config.root), plainly({}));
        return standInFor(source, (hosts ?? (await this.resolve(source, importer, plainly(options))))?.id);
      },
    },
    load: { filter: { id: /lading:require:/ }, handler: standInCode },
  };
}

/** A library that is not installed here counts as CommonJS: one without a default export gets itself as that from the loader. */
async function shapeOf(file: string | undefined): Promise<Shape> {
  if (!file || !existsSync(file)) return 'value';
  await init();
  try {
    const code = readFileSync(file, 'utf8');
    parse(code);
    // A minified file can hide the mark from the lexer.
    return code.includes('__esModule') ? 'marked' : 'value';
  } catch {
    // The lexer refuses ES modules.
    return 'namespace';
  }
}
