import { isCSSRequest, type Plugin } from 'vite';
import type { Descriptor } from '../project/descriptor.ts';

const IMPORT = /(@import\s+(['"])tailwindcss(?:\/utilities(?:\.css)?)?\2)([^;]*);/g;
const BANNER = /\/\*! tailwindcss v/;

/** Whether a sheet's source brings in Tailwind's utilities. */
export const importsTailwind = (code: string): boolean => code.search(IMPORT) >= 0;

/** A package's own Tailwind sheets, in one build of it. */
export interface OwnSheets {
  /** Whether one was told where to look for classes. */
  isNarrowed: boolean;
  /** Files outside the package's folder that it bundles, and whose classes it therefore needs. */
  readonly alsoFrom: readonly string[];
}

/** Keeps a Tailwind sheet of a package's own from changing the host's look, or with another package's sources. */
export function tailwindPlugins(current: () => { descriptor: Descriptor; ownSheets: OwnSheets }): Plugin[] {
  const narrow: Plugin = {
    name: 'lading:tailwind-sources',
    enforce: 'pre',
    transform: {
      order: 'pre',
      filter: { id: /\.css(\?|$)|lang\.css/, code: 'tailwindcss' },
      handler(code) {
        const { descriptor, ownSheets } = current();
        const more = ownSheets.alsoFrom.map((file) => `\n@source ${JSON.stringify(file)};`).join('');
        // By default Tailwind reads the whole project.
        const narrowed = code.replace(IMPORT, (whole, start: string, _quote, rest: string) =>
          rest.includes('source(') ? whole : `${start} source(${JSON.stringify(descriptor.folder)})${rest};`,
        );
        if (narrowed === code) return;
        ownSheets.isNarrowed = true;
        return { code: narrowed + more, map: { mappings: '' } };
      },
    },
  };

  const demote: Plugin = {
    name: 'lading:tailwind-layers',
    transform: {
      filter: { code: BANNER },
      async handler(code, id) {
        const { name, isolate } = current().descriptor;
        if (!isCSSRequest(id) || isolate || /[?&](inline|raw)\b/.test(id)) return;
        return { code: await belowTheHosts(code, name), map: { mappings: '' } };
      },
    },
  };
  return [narrow, demote];
}

/**
 * The package's sheet comes later, so its `.hidden` would beat the host's `md:flex`. In a sub-layer it loses to all of the
 * host's rules instead. Inside the package's views, its variants have to beat the host's plain classes, and are repeated.
 */
async function belowTheHosts(css: string, name: string): Promise<string> {
  const [{ AtRule, parse }, { scopeOf }] = await Promise.all([import('postcss'), import('./isolate.ts')]);
  const sheet = parse(css, { map: false });
  sheet.each((layer) => {
    if (layer.type !== 'atrule' || layer.name !== 'layer' || !layer.nodes?.length) return;
    const variants =
      layer.params === 'utilities' ? layer.nodes.filter((node) => `${node}`.split('{', 2).join().includes('\\:')) : [];
    const repeated = variants.map((node) => node.clone());
    layer.append(new AtRule({ name: 'layer', params: 'lading' }).append([...layer.nodes]));
    if (repeated.length) layer.append(new AtRule({ name: 'scope', params: scopeOf(name) }).append(repeated));
  });
  return sheet.toString();
}
