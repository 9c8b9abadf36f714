import { parse, type AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import type MagicString from 'magic-string';

// A later class gets a name of its own, since `new` throws for one that is not registered.
const definerFor = (owner: string): string => `
function __lading_define(registry, name, type, options) {
  const mark = Symbol.for('lading.element:' + name), first = registry.get(name), owner = ${JSON.stringify(owner)};
  if (first === type) return;
  if (first?.[mark] === owner) return registry.define(name + '-' + Math.random().toString(36).slice(2), type, options);
  registry.define(name, type, options);
  Reflect.defineProperty(type, mark, { value: owner });
}`;

const isRegistry = (node: AnyNode): boolean =>
  node.type === 'MemberExpression' ? isRegistry(node.property) : node.type === 'Identifier' && node.name === 'customElements';

/**
 * A package runs again after Retry or an unload, but a page cannot forget a custom element. So its calls of
 * `customElements.define` pass over a name that the same package has defined.
 */
export function allowRedefinition(code: MagicString, owner: string): void {
  if (!/customElements\s*\??\.define\b/.test(code.original)) return;
  simple(parse(code.original, { ecmaVersion: 'latest', sourceType: 'module' }), {
    CallExpression({ callee, arguments: [first] }) {
      if (!first || callee.type !== 'MemberExpression' || callee.computed || !isRegistry(callee.object)) return;
      if (callee.property.type !== 'Identifier' || callee.property.name !== 'define') return;
      code.prependRight(callee.object.start, '__lading_define(');
      code.update(callee.object.end, code.original.indexOf('(', callee.end) + 1, ',');
    },
  });
  code.append(definerFor(owner));
}
