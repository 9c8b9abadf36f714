// Resolves the imports of a feature that has moved to a repository of its own, as they resolved in its host's.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Plugin } from 'vite';
import { own } from '../../base/records.ts';
import { exportName } from '../../manifest/entry.ts';
import { BuildError, shown } from '../errors.ts';
import type { HostFile } from '../host/host-file.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { isPlain } from '../vite-internals/hooks.ts';
import { placeOfImport } from './imports.ts';
import type { Links } from './linking.ts';
import type { Provider } from './provider.ts';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mjs', '.mts', '.vue', '.json'];
const NO_SHEET = '\0lading:no-sheet';

const spellingsOf = (file: string): string[] => [
  file,
  ...EXTENSIONS.flatMap((extension) => [file + extension, `${file}/index${extension}`]),
  ...['.ts', '.tsx'].map((extension) => file.replace(/\.jsx?$/, extension)),
];

export function elsewherePlugin(host: HostFile, current: () => { descriptor: Descriptor; links: Links }): Plugin {
  const { aliases = {}, split = {}, kept } = host;
  const isHosts = (file: string): boolean => `host:${file}` in kept!.digests;

  /** Where the package's folder lay in the host's repository, if that is known. */
  const formerFolderOf = ({ name }: Descriptor, file = ''): string | undefined =>
    own(split, name)?.folder ??
    (file.includes(`/${name}/`) ? file.slice(0, file.indexOf(`/${name}/`) + name.length + 1) : undefined);

  /** The path from the host's root that an import meant. */
  function hostPathOf(source: string, importer: string, descriptor: Descriptor): string | undefined {
    const alias = Object.keys(aliases).find((prefix) => source.startsWith(prefix));
    if (alias) return path.posix.join(aliases[alias]!, source.slice(alias.length));
    const folder = source[0] === '.' && formerFolderOf(descriptor);
    return folder
      ? path.posix.join(folder, path.posix.relative(descriptor.folder, path.posix.join(importer, '..', source)))
      : undefined;
  }

  function provide(name: string, provider: Provider, isDynamic: boolean): { id: string; external: true } {
    current().links.externals.set(name, provider);
    if (isDynamic) current().links.lazy.add(name);
    return { id: name, external: true };
  }

  return {
    name: 'lading:elsewhere',
    enforce: 'pre',
    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        if (/^(virtual:)?uno\.css$/.test(source)) return NO_SHEET;
        if (!importer || isPlain(options) || importer.includes('/node_modules/') || !path.isAbsolute(importer)) return;
        const { descriptor, links } = current();
        const file = hostPathOf(source, importer.split('?')[0]!, descriptor);
        if (!file) return;
        const isDynamic = options.kind === 'dynamic-import';
        const hosts = spellingsOf(file).find(isHosts);
        if (hosts) return provide(`host:${hosts}`, 'shared', isDynamic);
        const folder = formerFolderOf(descriptor, file);
        if (folder && `${file}/`.startsWith(`${folder}/`))
          return source[0] === '.'
            ? undefined
            : this.resolve(path.posix.join(descriptor.folder, file.slice(folder.length)), importer, options);
        for (const [name, { folder: other, exports }] of Object.entries(split)) {
          const key = exports.find((one) => spellingsOf(file).includes(path.posix.join(other, one)));
          if (key) return provide(exportName(name, key), 'package', isDynamic);
        }
        const local = await this.resolve(source, importer, { ...options, skipSelf: true }).catch(() => null);
        if (local && existsSync(local.id.split('?')[0]!)) return local;
        const text = `it imports "${source}", which is ${file} in the host's repository, and the live host has no such module. Copy the file into this package, or have the host import it and ship the host.`;
        throw (links.refusal = new BuildError(descriptor.name, placeOfImport(importer, source), text));
      },
    },
    // The page has the host's sheet.
    load: (id) => (id === NO_SHEET ? '' : undefined),

    transform: {
      order: 'post',
      filter: { id: /\.vue/, code: 'resolveComponent' },
      handler(code, id) {
        const { descriptor, links } = current();
        for (const [, tag] of code.matchAll(/resolveComponent\(["']([^"']+)/g)) {
          const component = tag!.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
          const file = Object.keys(kept!.digests).find((source) => source.endsWith(`/${component}.vue`));
          if (!file) continue;
          const text = `it uses <${tag}> without importing it. A plugin of the host finds ${file.slice('host:'.length)} for that, which this repository lacks. Add: import ${component} from '${file}';`;
          throw (links.refusal = new BuildError(descriptor.name, shown(id.split('?')[0]!), text));
        }
      },
    },
  };
}
