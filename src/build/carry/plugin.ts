// The build of what a package carries. Each module that the host has is replaced by imports of the host's bindings.
import path from 'node:path';
import MagicString from 'magic-string';
import { isCSSRequest, type Plugin, type Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import { STATE } from '../../manifest/meta/supplement.ts';
import type { Links } from '../compile/linking.ts';
import { STAGE } from '../compile/package-config.ts';
import { isCopiable, isFile } from '../compile/provider.ts';
import { dependsOnImporter, isStandIn, standInCode, standInFor } from '../compile/require.ts';
import { BuildError, shown } from '../errors.ts';
import type { Need } from '../format/needs.ts';
import { groupCode } from '../host/provision.ts';
import { cellName, exactly, identityOf, innerName, pathOf, sourceOfModule, type Identity } from '../kept/identity.ts';
import { hostHas, slotOf } from '../kept/lookup.ts';
import { REQUIRE } from '../kept/renames.ts';
import type { Kept } from '../kept/schema.ts';
import { readShape, type Shape } from '../kept/shape.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { importerAt, isHostFile, packageJsonOf, specifierOf } from '../project/host-project.ts';
import type { Project } from '../project/project.ts';
import { packageOf } from '../split/apply.ts';
import { isPlain, plainly } from '../vite-internals/hooks.ts';
import { isToolHelper } from '../vite-internals/inputs.ts';
import { takePublicNames } from './public-imports.ts';
import { remainderOf, type HostPart } from './remainder.ts';
import { isSecondCopy } from './second-copy.ts';
import { shareState, STATE_IMPORT } from './share-state.ts';

const ENTRY = '\0lading:carried/';
const STUB = '\0lading:required/';
/** Starts an import that is the host's, whatever it would resolve to. */
const FROM_HOST = 'lading-host:';
/** Starts the source of state that the host has and does not provide. */
export const REFUSED = 'refused:';

export const carriedEntry = (index: number): string => `${ENTRY}${index}.js`;

/** What one such build is asked for, and what it finds. */
export interface Carrying {
  /** For each entry, the needs that it has to meet. */
  readonly entries: readonly (readonly Need[])[];
  /** The state of each carried module, by its id. */
  readonly state: Map<string, readonly [source: string, names: readonly string[]]>;
}

const quote = JSON.stringify;

export function carryPlugin(
  project: Project,
  root: string,
  kept: Kept,
  carrying: Carrying,
  current: () => { descriptor: Descriptor; links: Links },
): Plugin {
  const identities = new Map<string, Identity>();
  const hostPaths = new Set(Object.keys(kept.slots).map(pathOf));
  const originals = new Map<string, Shape | undefined>();
  const identify = (id: string, code?: string): Identity =>
    memo(identities, id, () => {
      const identity = identityOf(root, id, code);
      // Two versions may have a file in common.
      return isSecondCopy(kept, root, id) ? { ...identity, digest: `${identity.digest}_own` } : identity;
    });

  function external(source: string): Rolldown.PartialResolvedId {
    current().links.externals.set(source, source === 'lading' ? 'lading' : 'shared');
    return { id: source, external: true, moduleSideEffects: !!slotOf(kept, source, '') };
  }

  /** Nothing if the host has no code of this module. */
  function hostPartOf(identity: Identity): HostPart | undefined {
    const exact = exactly(identity);
    const module = own(kept.modules, exact);
    // The application's own modules are taken from the host in whatever version it has.
    const named = isHostFile(identity.source) ? identity.source : exact;
    if (!module && !(named !== exact && own(kept.modules, exactly({ ...identity, digest: own(kept.digests, named) ?? '' }))))
      return undefined;
    const origin = (source: string, name: string) =>
      slotOf(kept, source, name) ? ([FROM_HOST + source, name] as const) : undefined;
    return {
      bindingOf: (local, names) => names.map((name) => origin(named, name)).find(Boolean) ?? origin(exact, innerName(local)),
      cellOf: (local) => origin(exact, cellName(local)),
      shaken: module && new Set(module.shaken),
      effects: origin(named, '')?.[0],
      refused: FROM_HOST + REFUSED + identity.source,
    };
  }

  /** What takes the place of a module that need not even be read. */
  function standInOf(id: string): Rolldown.ResolveIdResult {
    // A barrel of icons names thousands of files.
    if (!hostPaths.has(pathOf(sourceOfModule(root, id)))) return undefined;
    const identity = identify(id);
    const exact = exactly(identity);
    const named = isHostFile(identity.source) ? identity.source : exact;
    if (own(own(kept.slots, exact), REQUIRE)) return `${STUB}${encodeURIComponent(exact)}.js`;
    return (isCopiable(id) || isCSSRequest(id)) && own(kept.slots, named) ? external(named) : undefined;
  }

  return {
    name: 'lading:carry',
    enforce: 'pre',
    options: (options) => ({
      ...options,
      // Most of a barrel is then never read.
      experimental: { ...options.experimental, lazyBarrel: true },
      // Another package may use the other names of a CommonJS module, or carry the code that assigns to a variable.
      treeshake: options.treeshake !== false && { ...(options.treeshake as object), commonjs: false },
      optimization: { ...options.optimization, inlineConst: false },
    }),
    outputOptions: (options) => ({
      ...options,
      minify: false,
      entryFileNames: `${STAGE}/carried-[name].js`,
      chunkFileNames: `${STAGE}/carried-[name].js`,
    }),

    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        if (source.startsWith(ENTRY)) return { id: source, packageJsonPath: packageJsonOf(root) };
        if (source.startsWith(FROM_HOST)) return external(source.slice(FROM_HOST.length));
        if (!importer || isPlain(options)) return;
        if (isStandIn(importer) || source === 'lading') return external(source);
        const isEntry = importer.startsWith(ENTRY);
        const found = await this.resolve(source, isEntry ? importerAt(root) : importer, plainly(options));
        if (found?.id.includes('/__uno')) return `${STUB}.js`;
        if (!found || found.external || !isFile(found.id)) return found;
        const { id } = found;
        const { descriptor, links } = current();
        if (project.host && packageOf(project, id) && !isCopiable(id)) {
          const text = `the host lacks this file, and it imports ${shown(id)}, which is part of a package. Move it into the package, or run "lading ship ${descriptor.name} --with-host".`;
          throw (links.refusal = new BuildError(descriptor.name, shown(importer.split('?')[0]!), text));
        }
        // A CommonJS library is whole in the host, so its public name will do in any version.
        const isPublic = !/^[./]/.test(source) && slotOf(kept, source, '')?.[2] === 'require';
        if (isPublic && (await this.resolve(source, importerAt(root), plainly(options)))?.id === id)
          return options.kind === 'require-call' || (await dependsOnImporter(id)) ? standInFor(source, id) : external(source);
        return standInOf(id) ?? (project.loose.has(id) ? { ...found, packageJsonPath: undefined } : found);
      },
    },

    load: {
      filter: { id: /lading:(carried\/|required\/|require:)/ },
      handler(id) {
        if (isStandIn(id)) return standInCode(id);
        if (id.startsWith(ENTRY))
          return groupCode(carrying.entries[parseInt(id.slice(ENTRY.length))]!, (source) => specifierOf(root, source));
        const source = decodeURIComponent(id.slice(STUB.length, -'.js'.length));
        return source && `import { ${quote(REQUIRE)} as load } from ${quote(FROM_HOST + source)};\nmodule.exports = load();`;
      },
    },

    transform: {
      order: 'post',
      filter: { id: { exclude: /lading:/ } },
      async handler(code, id) {
        if (isToolHelper(id)) return;
        const host = hostPartOf(identify(id, code));
        const shape = readShape(code);
        const isModule = !!shape && shape.program.body.some(({ type }) => /^(Im|Ex)port/.test(type));
        originals.set(id, isModule || !/\b(module\.)?exports\b/.test(code) ? shape : undefined);
        if (!shape || !originals.get(id)) return;
        const rest = host ? remainderOf(code, shape, host) : code;
        const isSame = async (source: string): Promise<boolean> => {
          const [own, hosts] = await Promise.all(
            [id, importerAt(root)].map((from) => this.resolve(source, from, plainly({})).catch(() => null)),
          );
          return !!own && own.id === hosts?.id;
        };
        const edited = await takePublicNames(
          rest,
          async (source, name) => hostHas(kept, source, name) && isSame(source),
          FROM_HOST,
        );
        if (host) return { code: edited.toString(), map: { mappings: '' }, moduleSideEffects: !!host.effects };
        return edited.hasChanged() ? { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) } : undefined;
      },
    },

    renderChunk: {
      order: 'pre',
      handler(code, { modules }) {
        const edited = new MagicString(code);
        for (const [id, { code: text, renderedExports: keptExports }] of Object.entries(modules)) {
          if (!text?.trim() || !originals.has(id)) continue;
          const offset = code.indexOf(text);
          if (offset < 0)
            this.error(
              `${path.basename(id)} was not found in its chunk, so its state cannot be shared. This Vite is not supported.`,
            );
          const source = exactly(identify(id));
          const names = shareState(edited, { source, code: text, offset, original: originals.get(id), keptExports });
          if (names.length) carrying.state.set(id, [source, names]);
        }
        if (!edited.hasChanged()) return;
        current().links.externals.set(STATE, 'state');
        return { code: edited.prepend(STATE_IMPORT).toString(), map: edited.generateMap({ hires: 'boundary' }) };
      },
    },
  };
}
