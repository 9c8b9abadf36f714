import path from 'node:path';
import type { Plugin, ResolvedConfig, Rolldown } from 'vite';
import { plainly } from '../../build/vite-internals/hooks.ts';
import { importerAt, packageJsonOf, specifierOf } from '../../build/project/host-project.ts';
import { gatePart, groupCode, indexOf, type Provision } from '../../build/host/provision.ts';
import { MANIFEST_PATH } from '../options.ts';
import { APART } from './apart-plugin.ts';
import { CARGOES, FEATURES, FILES, GROUP, groupIds, PROVISION } from './provision-files.ts';
import { builtUrlOf } from './urls.ts';
import type { Session } from '../session.ts';

const quote = JSON.stringify;

/** A file of the installed Lading that its package.json does not export. */
export async function runtimeFile(context: Rolldown.PluginContext, root: string, file = 'sharing/wire.js'): Promise<string> {
  const index = await context.resolve('lading', importerAt(root), plainly({}));
  if (!index) throw new Error(`The host at ${root} cannot import "lading". Install it there.`);
  return path.posix.join(index.id, '..', file);
}

/** Gives the host's build a lazy chunk for each group of modules that packages take from it. */
export function provisionPlugin(session: Session): Plugin {
  let config: ResolvedConfig;
  return {
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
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
        // The note is for the bundler's message about a missing export.
        const note = group?.taker === undefined ? '' : ` // imported by the package ${quote(group.taker)}`;
        if (group) return groupCode(group.needs, (source) => specifierOf(config.root, source), note);
        return `import { indexOf } from ${await runtime('sharing/host-index.js')};
          export default indexOf(${quote(Object.fromEntries(indexOf(provision)))}, ${CARGOES});
          ${session.waiting.size ? `export const apart = () => import(${quote(APART)});` : ''}`;
      },
    },
  };
}

function provisionCode(provision: Provision, runtime: string, config: ResolvedConfig): string {
  const gates = (provision.gates ?? []).map((_, index) => [gatePart(index), [groupIds(provision).length + index]] as const);
  const manifest = builtUrlOf(config, MANIFEST_PATH, 'js');
  const table = (pairs: ReadonlyMap<string, unknown>): string =>
    `{ ${[...pairs].map(([key, value]) => `[${quote(key)}]: ${quote(value)}`)} }`;
  return `import { createHostModules } from ${quote(runtime)};
    const shellUrl = import.meta.url;
    const [root, names, lists, id] = ${FILES}();
    export { id };
    const urlOf = (name) => new URL(root + name, shellUrl).href;
    export const manifest = ${manifest ? quote(manifest) : `urlOf(${quote(MANIFEST_PATH)})`};
    export const hostModules = createHostModules({
      groups: [${groupIds(provision).map((id) => `() => import(${quote(id)})`)}],
      parts: ${table(new Map([...provision.parts, ...gates]))},
      wholes: ${table(provision.wholes)},
      filesOf: (group) => lists[group].map((index) => names[index]),
      urlOf,
      id,
      shellUrl,
      manifest,
    });`;
}
