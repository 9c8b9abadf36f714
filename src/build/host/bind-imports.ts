import type MagicString from 'magic-string';
import { nameOf, readChunk } from '../format/chunk-syntax.ts';
import { importedName, property, replacement } from '../format/factory.ts';

const quote = JSON.stringify;

/**
 * Makes a module of the host read its static imports of packages from the loader, which has loaded them by then. `packages`
 * gives the name of each such import, by its source. Returns the names that `export *` passes on.
 */
export function bindImports(
  code: MagicString,
  packages: ReadonlyMap<string, string>,
  namesOf: (name: string) => readonly string[],
): [name: string, exported: string][] {
  const { program, usesOf } = readChunk('module.js', code.original);
  const head: string[] = [];
  const starred: [string, string][] = [];
  const declare = (value: string): string => `__lading_${head.push(`const __lading_${head.length} = ${value};`) - 1}`;
  const passOn = (name: string, value: string): unknown => head.push(`export { ${declare(value)} as ${quote(name)} };`);
  const lists = program.body.flatMap((node) => (node.type === 'ExportNamedDeclaration' ? [node] : []));
  const listed = new Set(lists.flatMap(({ source, specifiers }) => (source ? [] : specifiers.map(({ local }) => nameOf(local)))));
  const ownNames = new Set(lists.flatMap(({ specifiers }) => specifiers.map(({ exported }) => nameOf(exported))));

  for (const node of program.body) {
    const name = 'source' in node && node.source ? packages.get(node.source.value) : undefined;
    if (!name) continue;
    const exports = declare(`/* @__PURE__ */ __lading.exportsOf(${quote(name)})`);
    code.remove(node.start, node.end);
    if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        const imported = importedName(specifier);
        const local = specifier.local.name;
        const value = imported === undefined ? exports : exports + property(imported);
        // Reading the member at each use keeps the binding live.
        for (const use of usesOf(local)) code.update(use.start, use.end, replacement(use, local, value));
        if (listed.has(local)) head.push(`const ${local} = ${value};`);
      }
    } else if (node.type === 'ExportNamedDeclaration') {
      for (const { local, exported } of node.specifiers) passOn(nameOf(exported), exports + property(nameOf(local)));
    } else if (node.type === 'ExportAllDeclaration' && node.exported) passOn(nameOf(node.exported), exports);
    else {
      for (const key of namesOf(name).filter((one) => one !== 'default' && !ownNames.has(one))) {
        passOn(key, exports + property(key));
        starred.push([name, key]);
      }
    }
  }
  code.prepend(head.join(''));
  return starred;
}
