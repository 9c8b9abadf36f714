import MagicString from 'magic-string';
import type { Plugin } from 'vite';
import { assignedIn, isPlainValue, readShape } from './shape.ts';

const OPAQUE = '__lading_opaque';
const CALL = /(\/\* @__PURE__ \*\/ )?__lading_opaque/g;

/** A look at the words, which spares most modules a parse. */
function mayExportVariable(code: string): boolean {
  if (/\bexport\s+(let|var)\b/.test(code)) return true;
  const listed = new Set([...code.matchAll(/\bexport\s*\{([^}]*)/g)].flatMap(([, names]) => names!.match(/[\w$]+/g) ?? []));
  return [...code.matchAll(/\b(?:let|var) ([\w$]+)\s*(?:[;,]|=\s*(?:[-!\d"'`]|true|false|null|void|undefined))/g)].some(
    ([, name]) => listed.has(name!),
  );
}

/**
 * Where all code that assigns to an exported variable is shaken out, the bundler writes its first value wherever it is read.
 * A package may carry that code later, so the value is hidden from the bundler until the chunks are rendered.
 * CommonJS modules are kept whole for the same reason, and because no part of one can be carried.
 */
export const keepVariablesPlugin = (): Plugin => ({
  name: 'lading:variables',
  options: (options) =>
    options.treeshake === false ? options : { ...options, treeshake: { ...(options.treeshake as object), commonjs: false } },
  transform: {
    order: 'post',
    filter: {
      code: /\bexport\s+(let|var)\b|\b(let|var) [\w$]+\s*([;,]|=\s*([-!\d"'`]|true|false|null|void|undefined))[\s\S]*\bexport\s*\{/,
    },
    handler(code) {
      const shape = mayExportVariable(code) ? readShape(code) : undefined;
      if (!shape) return;
      const [assigned, exported] = [assignedIn(shape.program), new Set(shape.exports.values())];
      const edited = new MagicString(code);
      for (const { node, declares, value } of shape.statements) {
        const isVariable = node.type === 'VariableDeclarator' && assigned.has(declares[0]!) && exported.has(declares[0]!);
        if (!isVariable || !isPlainValue(value) || value?.type.includes('Function')) continue;
        if (value) edited.appendLeft(value.start, `/* @__PURE__ */ ${OPAQUE}(`).appendLeft(value.end, ')');
        else edited.appendLeft(node.end, ` = /* @__PURE__ */ ${OPAQUE}(void 0)`);
      }
      return edited.hasChanged() ? { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) } : undefined;
    },
  },
  renderChunk: {
    order: 'pre',
    // Spaces keep the source map right.
    handler: (code) =>
      code.includes(OPAQUE) ? { code: code.replace(CALL, (call) => ' '.repeat(call.length)), map: null } : undefined,
  },
});
