import MagicString from 'magic-string';
import { parseSync } from '../vite-internals/vite-8.ts';

const quote = JSON.stringify;

/**
 * Takes from the host those names of a library that it has under the same public name, so that they do not tie the
 * package to one version of the library's files. `prefix` marks such an import.
 */
export async function takePublicNames(
  code: string,
  hostHas: (source: string, name: string) => Promise<boolean>,
  prefix: string,
): Promise<MagicString> {
  const edited = new MagicString(code);
  for (const { start, end, moduleRequest, entries } of parseSync('module.js', code).module.staticImports) {
    const source = moduleRequest.value;
    if (
      /^[./\0]/.test(source) ||
      source.startsWith(prefix) ||
      entries.some(({ importName }) => importName.kind === 'NamespaceObject')
    )
      continue;
    const names = entries.map(({ importName }) => importName.name ?? 'default');
    // What a default import gives of CommonJS depends on its importer.
    const isHosts = await Promise.all(names.map((name) => name !== 'default' && hostHas(source, name)));
    if (!isHosts.includes(true)) continue;
    const lines = entries.map(
      ({ localName }, index) =>
        `import { ${quote(names[index])} as ${localName.value} } from ${quote(isHosts[index] ? prefix + source : source)};`,
    );
    edited.update(start, end, lines.join(''));
  }
  return edited;
}
