import path from 'node:path';
import { normalizePath, type Plugin, type ResolvedConfig, type Rolldown } from 'vite';
import { digest } from '../../build/digest.ts';
import { plainly } from '../../build/vite-internals/hooks.ts';
import { importerAt, packageJsonOf, specifierOf } from '../../build/project/host-project.ts';
import { gatePart, indexOf, type Group, type Provision } from '../../build/host/provision.ts';
import { exportOf } from '../../manifest/entry.ts';
import { MANIFEST_PATH } from '../options.ts';
import {
  chunksIn,
  FEATURES,
  GROUP,
  groupIds,
  indexed,
  lateFilesAmong,
  linksOf,
  PROVISION,
  type Linked,
} from './provision-files.ts';
import { builtUrlOf } from './urls.ts';
import type { Session } from '../session.ts';

/** Declared at the end of the chunk, once the files have their names. */
const FILES = '__lading_files';

/** Stands for a hash in a chunk's name until all chunks are rendered. Its number depends on the other chunks. */
const PLACEHOLDER = /!~\{[\w$]+\}~/g;

/** A chunk before it has its hash, with a digest of its code. */
interface Rendered {
  readonly chunk: Rolldown.RenderedChunk;
  readonly content: string;
}

const quote = JSON.stringify;

/** A file of the installed Lading that its package.json does not export. */
export async function runtimeFile(context: Rolldown.PluginContext, root: string, file = 'sharing/wire.js'): Promise<string> {
  const index = await context.resolve('lading', importerAt(root), plainly({}));
  if (!index) throw new Error(`The host at ${root} cannot import "lading". Install it there.`);
  return path.posix.join(index.id, '..', file);
}

/** Gives the host's build a lazy chunk for each group of modules that packages take from it. */
export function provisionPlugins(session: Session): Plugin[] {
  let config: ResolvedConfig;
  const common = {
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
  } satisfies Partial<Plugin>;

  const modules: Plugin = {
    ...common,
    name: 'lading:provision',
    enforce: 'pre',
    configResolved: (resolved) => void (config = resolved),
    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        if (source === PROVISION) return source;
        // The nearest package.json decides what a default import of a CommonJS library gives.
        if (source.startsWith(GROUP)) return { id: source, packageJsonPath: packageJsonOf(config.root) };
        if (!importer?.startsWith(GROUP)) return;
        const found = await this.resolve(source, importerAt(config.root), options);
        return found && session.project.loose.has(found.id) ? { ...found, packageJsonPath: undefined } : found;
      },
    },
    load: {
      filter: { id: /lading:provi(sion$|de\/)/ },
      async handler(id) {
        const { provision } = session;
        if (id === PROVISION) return provisionCode(provision, await runtimeFile(this, config.root), config);
        const runtime = async (file: string): Promise<string> => quote(await runtimeFile(this, config.root, file));
        if (id === FEATURES) return `export { Package as default } from ${await runtime('package.js')};`;
        const group = provision.groups[parseInt(id.slice(GROUP.length)) - 1];
        if (group) return groupCode(group, config.root);
        return `import { indexOf } from ${await runtime('sharing/host-index.js')};
          export default indexOf(${quote(Object.fromEntries(indexOf(provision)))});`;
      },
    },
  };

  // Vite drops a page's entry if it only imports other chunks, which the page then loads all the same.
  let named: Linked[] = [];
  const pages: Plugin = {
    ...common,
    name: 'lading:provision-pages',
    generateBundle: { order: 'pre', handler: (_, bundle) => void (named = chunksIn(bundle).map(linksOf)) },
  };

  const rendered = new Map<string, Rendered>();
  // After Vite has dropped the chunks that hold only CSS.
  const files: Plugin = {
    ...common,
    name: 'lading:provision-files',
    enforce: 'post',
    renderStart: () => rendered.clear(),
    renderChunk: {
      order: 'post',
      handler: (code, chunk) => void rendered.set(chunk.fileName, { chunk, content: digest(code.replace(PLACEHOLDER, '')) }),
    },
    augmentChunkHash({ moduleIds }) {
      if (!moduleIds.includes(PROVISION)) return;
      const { chunkImportMap, rolldownOptions } = this.environment.config.build;
      const hasImportMap = chunkImportMap || rolldownOptions.experimental?.chunkImportMap;
      return tableDigest(session.provision, rendered, hasImportMap ? config.root : undefined);
    },
    generateBundle(_, bundle) {
      const dropped = named.filter(({ fileName }) => !(fileName in bundle));
      const late = lateFilesAmong(session.provision, [...dropped, ...chunksIn(bundle)]);
      if (!late) return;
      const holder = bundle[late.holder.fileName] as Rolldown.OutputChunk;
      const root = `${path.posix.relative(path.posix.dirname(holder.fileName), '.') || '.'}/`;
      const table = quote([root, ...indexed(late.ofGroups)]);
      const declaration = `\nfunction ${FILES}(){return ${table}}`;
      holder.code = holder.code.replace(/(\n\/\/# sourceMappingURL=.*)?\s*$/, (end) => declaration + end);
    },
  };

  return [modules, pages, files];
}

/**
 * The table of files is appended after its chunk is named, so all that decides the table has to go into that name. The
 * bundler adds the hashes of the chunks that it leads to, except with an import map, for which `root` is given.
 */
function tableDigest(provision: Provision, rendered: ReadonlyMap<string, Rendered>, root?: string): string {
  const chunks = [...rendered.values()].map(({ chunk }) => chunk);
  const [names, lists] = indexed(lateFilesAmong(provision, chunks)!.ofGroups);
  const facts: unknown[] = [names, lists];
  if (root !== undefined) {
    // A chunk's code then names others by their modules, and lists all that each of its `import()`s needs.
    const idOf = (id: string): string => (path.isAbsolute(id) ? normalizePath(path.relative(root, id)) : id);
    const links = chunks.map(({ fileName, moduleIds, imports, dynamicImports, viteMetadata }) =>
      quote([fileName, moduleIds.map(idOf), imports, dynamicImports, viteMetadata?.importedCss.size]).replace(PLACEHOLDER, ''),
    );
    facts.push(
      names.map((name) => rendered.get(name)?.content),
      links.sort(),
    );
  }
  return digest(quote(facts).replace(PLACEHOLDER, ''));
}

function provisionCode(provision: Provision, runtime: string, config: ResolvedConfig): string {
  const gates = (provision.gates ?? []).map((_, index) => [gatePart(index), [groupIds(provision).length + index]] as const);
  const manifest = builtUrlOf(config, MANIFEST_PATH, 'js');
  const table = (pairs: ReadonlyMap<string, unknown>): string =>
    `{ ${[...pairs].map(([key, value]) => `[${quote(key)}]: ${quote(value)}`)} }`;
  return `import { createHostModules } from ${quote(runtime)};
    const shellUrl = import.meta.url;
    const [root, names, lists] = ${FILES}();
    const urlOf = (name) => new URL(root + name, shellUrl).href;
    export const manifest = ${manifest ? quote(manifest) : `urlOf(${quote(MANIFEST_PATH)})`};
    export const hostModules = createHostModules({
      groups: [${groupIds(provision).map((id) => `() => import(${quote(id)})`)}],
      parts: ${table(new Map([...provision.parts, ...gates]))},
      wholes: ${table(provision.wholes)},
      filesOf: (group) => lists[group].map((index) => urlOf(names[index])),
      shellUrl,
      manifest,
    });`;
}

/** Getters keep the bindings live. Each line names its package, for the bundler's message about a missing export. */
function groupCode({ needs, taker }: Group, root: string): string {
  const note = taker === undefined ? '' : ` // imported by the package ${quote(taker)}`;
  const exportsIn = (names: readonly string[]): string[] => [...new Set(names.map(exportOf))];
  const imports = needs.map(([source, names, members], at) => {
    const from = quote(specifierOf(root, source));
    const named = exportsIn(names).map((name, index) => `${quote(name)} as name${at}_${index}`);
    return `import { ${named} } from ${from};${members ? ` import * as all${at} from ${from};` : ''}${note}`;
  });
  const rows = needs.map(([source, names, members = []], at) => {
    if (members === true) return `[${quote(source)}, {}, all${at}]`;
    const getters = [
      ...names.map((name) => {
        const member = name.includes('.') ? `[${quote(name.slice(name.indexOf('.') + 1))}]` : '';
        return `[${quote(name)}]: () => name${at}_${exportsIn(names).indexOf(exportOf(name))}${member}`;
      }),
      ...members.map((name) => `[${quote(name)}]: () => all${at}[${quote(name)}]`),
    ];
    return `[${quote(source)}, { ${getters} }]`;
  });
  return `${imports.join('\n')}\nexport default [${rows}];`;
}
