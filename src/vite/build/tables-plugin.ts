// Completes the host's chunks with what is known only once they are rendered: the names of files, and the kept bindings.
import path from 'node:path';
import { normalizePath, type Plugin, type Rolldown } from 'vite';
import { digest } from '../../build/digest.ts';
import { HOST_ID_LENGTH } from '../../build/host/host-file.ts';
import { keepVariablesPlugin } from '../../build/kept/variables.ts';
import type { Session } from '../session.ts';
import { createKeeper, type Keeper } from './keeper.ts';
import {
  CARGOES,
  chunksIn,
  FILES,
  groupIds,
  indexed,
  lateFilesAmong,
  linksOf,
  PROVISION,
  type Linked,
} from './provision-files.ts';

/** Stands for a hash in a chunk's name until all chunks are rendered. Its number depends on the other chunks. */
const PLACEHOLDER = /!~\{[\w$]+\}~/g;

/** A chunk before it has its hash, with a digest of its code. */
interface Rendered {
  readonly chunk: Rolldown.RenderedChunk;
  readonly content: string;
}

const quote = JSON.stringify;

function append(chunk: Rolldown.OutputChunk, name: string, value: unknown): void {
  const declaration = `\nfunction ${name}(){return ${quote(value)}}`;
  chunk.code = chunk.code.replace(/(\n\/\/# sourceMappingURL=.*)?\s*$/, (end) => declaration + end);
}

export function tablesPlugins(session: Session): Plugin[] {
  const common = { apply: 'build', applyToEnvironment: ({ config }) => config.consumer === 'client' } satisfies Partial<Plugin>;
  const rendered = new Map<string, Rendered>();
  let keeper: Keeper | undefined;
  // Vite drops a page's entry if it only imports other chunks, which the page then loads all the same.
  let named: Linked[] = [];
  const finalNames = new Map<string, string>();

  const early: Plugin = {
    ...common,
    name: 'lading:expose',
    renderStart({ format }) {
      rendered.clear();
      session.kept = undefined;
      const hasLoader = !!this.getModuleInfo(PROVISION);
      keeper = session.options.autoShare && hasLoader && format === 'es' ? createKeeper(this, session) : undefined;
    },
    renderChunk: {
      // While the bindings still have the bundler's names.
      order: 'pre',
      handler(code, chunk, _options, { chunks }) {
        const addition = keeper?.expose(code, chunk, chunks);
        return addition ? { code: code + addition, map: null } : undefined;
      },
    },
    generateBundle: {
      order: 'pre',
      handler(_, bundle) {
        named = chunksIn(bundle).map(linksOf);
        for (const { preliminaryFileName, fileName } of chunksIn(bundle)) finalNames.set(preliminaryFileName, fileName);
      },
    },
  };

  // After Vite has dropped the chunks that hold only CSS.
  const late: Plugin = {
    ...common,
    name: 'lading:tables',
    enforce: 'post',
    renderChunk: {
      order: 'post',
      handler: (code, chunk) => void rendered.set(chunk.fileName, { chunk, content: digest(code.replace(PLACEHOLDER, '')) }),
    },
    augmentChunkHash({ moduleIds, facadeModuleId }) {
      const isIndex = facadeModuleId === groupIds(session.provision)[0] && !!keeper?.cargoes.length;
      if (!moduleIds.includes(PROVISION) && !isIndex) return;
      const { root, build } = this.environment.config;
      const coversAll = !!keeper || build.chunkImportMap || build.rolldownOptions.experimental?.chunkImportMap;
      return digest(quote([tableFacts(session, rendered, coversAll ? root : undefined), keeper?.facts()]));
    },
    async generateBundle(_, bundle) {
      const chunks: Linked[] = [...named.filter(({ fileName }) => !(fileName in bundle)), ...chunksIn(bundle)];
      const files = lateFilesAmong(session.provision, chunks);
      if (!files) return;
      const holder = bundle[files.holder.fileName] as Rolldown.OutputChunk;
      const id = digest(holder.fileName + (holder.preliminaryFileName.includes('!~{') ? '' : holder.code), 'hex').slice(
        0,
        HOST_ID_LENGTH,
      );
      const described = await keeper?.describe(this, { bundle, chunks, files, finalNames });
      session.kept = described && { id, ...described };
      const index = chunksIn(bundle).find(({ moduleIds }) => moduleIds.includes(groupIds(session.provision)[0]!));
      if (index) append(index, CARGOES, described?.cargoes ?? {});
      const root = `${path.posix.relative(path.posix.dirname(holder.fileName), '.') || '.'}/`;
      append(holder, FILES, [root, ...indexed(files.ofGroups), ...(described ? [id] : [])]);
    },
  };

  return [...(session.options.autoShare ? [{ ...keepVariablesPlugin(), ...common }] : []), early, late];
}

/**
 * A table is appended after its chunk is named, so all that decides the table has to go into that name. The bundler adds the
 * hashes of the chunks that it leads to. With `root`, every chunk counts: for an import map, and for the id of the host.
 */
function tableFacts({ provision }: Session, rendered: ReadonlyMap<string, Rendered>, root?: string): string {
  const all = [...rendered.values()];
  const facts: unknown[] = indexed(
    lateFilesAmong(
      provision,
      all.map(({ chunk }) => chunk),
    )!.ofGroups,
  );
  if (root !== undefined) {
    const idOf = (id: string): string => (path.isAbsolute(id) ? normalizePath(path.relative(root, id)) : id.replace(root, ''));
    const links = all.map(({ chunk: { fileName, moduleIds, imports, dynamicImports, viteMetadata }, content }) =>
      quote([fileName, content, moduleIds.map(idOf), imports, dynamicImports, [...(viteMetadata?.importedCss ?? [])]]).replace(
        PLACEHOLDER,
        '',
      ),
    );
    facts.push(links.sort());
  }
  return quote(facts).replace(PLACEHOLDER, '');
}
