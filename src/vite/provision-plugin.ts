import path from 'node:path';
import type { Plugin, ResolvedConfig, Rolldown } from 'vite';
import { plainly } from '../build/hooks.ts';
import { importerAt, packageJsonOf, specifierOf } from '../build/host.ts';
import { indexOf, type Group, type Provision } from '../build/provision.ts';
import { exportOf } from '../manifest/entry.ts';
import { MANIFEST_PATH } from './options.ts';
import type { Session } from './session.ts';

/** Exports `hostModules` and `manifest`, for the wired module. */
export const PROVISION = '\0lading:provision';
const GROUP = '\0lading:provide/';
/** Declared at the end of the chunk, once the files have their names. */
const FILES = '__lading_files';

const quote = JSON.stringify;

/** A file of the installed Lading that its package.json does not export. */
export async function runtimeFile(context: Rolldown.PluginContext, root: string): Promise<string> {
  const index = await context.resolve('lading', importerAt(root), plainly({}));
  if (!index) throw new Error(`The host at ${root} cannot import "lading". Install it there.`);
  return path.posix.join(index.id, '../sharing/wire.js');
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
      handler(source, importer, options) {
        if (source === PROVISION) return source;
        // The nearest package.json decides what a default import of a CommonJS library gives.
        if (source.startsWith(GROUP)) return { id: source, packageJsonPath: packageJsonOf(config.root) };
        if (importer?.startsWith(GROUP)) return this.resolve(source, importerAt(config.root), options);
      },
    },
    load: {
      filter: { id: /lading:provi(sion$|de\/)/ },
      async handler(id) {
        const { provision } = session;
        if (id === PROVISION) return provisionCode(provision, await runtimeFile(this, config.root), config.base);
        const group = provision.groups[parseInt(id.slice(GROUP.length)) - 1];
        return group ? groupCode(group, config.root) : `export default ${quote(Object.fromEntries(indexOf(provision)))};`;
      },
    },
  };

  // After Vite has dropped the chunks that hold only CSS.
  const files: Plugin = {
    ...common,
    name: 'lading:provision-files',
    enforce: 'post',
    generateBundle(_, bundle) {
      const chunks = Object.values(bundle).filter((file) => file.type === 'chunk');
      const holder = chunks.find(({ moduleIds }) => moduleIds.includes(PROVISION));
      if (!holder) return;
      const table = quote(tableOf(session.provision, holder, chunks));
      const declaration = `\nfunction ${FILES}(){return ${table}}`;
      holder.code = holder.code.replace(/(\n\/\/# sourceMappingURL=.*)?\s*$/, (end) => declaration + end);
    },
  };

  return [modules, files];
}

// The last segment names the chunk.
const groupId = (number: number): string => `${GROUP}${number}/host.js`;
const groupIds = ({ groups }: Provision): string[] => Array.from({ length: groups.length + 1 }, (_, number) => groupId(number));

function provisionCode(provision: Provision, runtime: string, base: string): string {
  const table = (pairs: ReadonlyMap<string, unknown>): string =>
    `{ ${[...pairs].map(([key, value]) => `[${quote(key)}]: ${quote(value)}`)} }`;
  return `import { createHostModules } from ${quote(runtime)};
    const shellUrl = import.meta.url;
    const [root, names, lists] = ${FILES}();
    const urlOf = (name) => new URL(root + name, shellUrl).href;
    export const manifest = ${base === './' ? `urlOf(${quote(MANIFEST_PATH)})` : quote(base + MANIFEST_PATH)};
    export const hostModules = createHostModules({
      groups: [${groupIds(provision).map((id) => `() => import(${quote(id)})`)}],
      parts: ${table(provision.parts)},
      wholes: ${table(provision.wholes)},
      filesOf: (group) => lists[group].map((index) => urlOf(names[index])),
      shellUrl,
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

/** The way from the holder to the output's root, the names of files, and for each group the files that it needs. */
function tableOf(
  provision: Provision,
  holder: Rolldown.OutputChunk,
  chunks: readonly Rolldown.OutputChunk[],
): [string, string[], number[][]] {
  const byName = new Map(chunks.map((chunk) => [chunk.fileName, chunk]));
  const byModule = new Map(chunks.flatMap((chunk) => [...chunk.moduleIds, chunk.facadeModuleId].map((id) => [id, chunk])));
  function closureOf(root: Rolldown.OutputChunk | undefined): string[] {
    const [found, seen] = [new Set<string>(), new Set<Rolldown.OutputChunk>()];
    function visit(chunk: Rolldown.OutputChunk | undefined): void {
      if (!chunk || seen.has(chunk)) return;
      seen.add(chunk);
      for (const name of chunk.imports) visit(byName.get(name));
      for (const name of [...(chunk.viteMetadata?.importedCss ?? []), chunk.fileName]) found.add(name);
    }
    visit(root);
    return [...found];
  }

  const pages = chunks.filter(({ isEntry }) => isEntry).map(closureOf);
  const present = new Set([
    ...closureOf(holder),
    ...(pages[0] ?? []).filter((name) => pages.every((page) => page.includes(name))),
  ]);
  const lists = groupIds(provision).map((id) => closureOf(byModule.get(id)).filter((name) => !present.has(name)));
  const numbers = new Map([...new Set(lists.flat())].map((name, index) => [name, index]));
  const root = `${path.posix.relative(path.posix.dirname(holder.fileName), '.') || '.'}/`;
  return [root, [...numbers.keys()], lists.map((list) => list.map((name) => numbers.get(name)!))];
}
