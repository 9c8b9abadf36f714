// For `rewriteRelativeImportExtensions`, tsc wraps the argument of each computed `import()` in a call of a helper, and the
// comments that tell bundlers to leave it alone go inside. Rspack misses them there, and replaces the `import()`.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'acorn';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';

const HELPER = '__rewriteRelativeImportExtension';

const treeOf = (code) => parse(code, { ecmaVersion: 'latest', sourceType: 'module' });

function computedImports(tree) {
  const found = [];
  simple(tree, { ImportExpression: (node) => node.source.type !== 'Literal' && found.push(node) });
  return found;
}

/** Ours import URLs and never a source file, so the helper has nothing to do. */
function withoutHelper(code) {
  const tree = treeOf(code);
  const edited = new MagicString(code);
  for (const { start, end, declarations } of tree.body) if (declarations?.[0].id.name === HELPER) edited.remove(start, end);
  for (const { source } of computedImports(tree))
    if (source.callee?.name === HELPER) edited.remove(source.start, source.callee.end + 1).remove(source.end - 1, source.end);
  return edited.toString();
}

/** Restores each computed `import()` in tsc's output, and returns a complaint for each that a host's bundler would still take over. */
export function restoreImports(dist) {
  return readdirSync(dist, { recursive: true }).flatMap((name) => {
    const file = path.join(dist, name);
    let code = name.endsWith('.js') ? readFileSync(file, 'utf8') : '';
    if (!code.includes('import(')) return [];
    if (code.includes(HELPER)) writeFileSync(file, (code = withoutHelper(code)));
    // No bundler but Vite meets the tools' code.
    const marks = /^(build|publish|vite|cli)\b/.test(name) ? [] : ['@vite-ignore', 'webpackIgnore: true'];
    return computedImports(treeOf(code)).flatMap(({ start, source }) =>
      marks
        .filter((mark) => !code.slice(start, source.start).includes(mark))
        .map((mark) => `dist/${name}: a computed import() needs /* ${mark} */ right before its argument.`),
    );
  });
}
