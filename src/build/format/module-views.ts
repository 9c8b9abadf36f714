import type { AnyNode, CallExpression, Program } from 'acorn';
import { simple } from 'acorn-walk';
import { analyze, type Variable } from 'eslint-scope';
import { parseModule, textOf } from './built-syntax.ts';

/** A module's exports by name. One whose value is not in the file has no node. `*` stands for any further ones. */
type Exports = Map<string | undefined, AnyNode | undefined>;

interface Views {
  /** Each view's name, with what it imports if it is lazy. */
  readonly sources: ReadonlyMap<string, string | undefined>;
  /** Whether they are a named export, and not part of the default one. */
  readonly isExported: boolean;
}

type Variables = ReadonlyMap<unknown, Variable | null>;

/** The names of the views that an entry defines, read without running it. Nothing, if only running it would tell. */
export function viewsIn(code: string, isBundle: boolean): string[] | undefined {
  const views = readViews(code, isBundle);
  // Whoever imports an exported `views` may add to it.
  return views && !views.isExported ? [...views.sources.keys()] : undefined;
}

/** The views of a built entry that begin by importing something, each with what it imports. */
export const lazyViewsIn = (code: string): [view: string, source: string][] =>
  [...(readViews(code, true)?.sources ?? [])].flatMap(([view, source]) => (source === undefined ? [] : [[view, source]]));

function readViews(code: string, isBundle: boolean): Views | undefined {
  const program = parseModule(code);
  if (!program) return undefined;
  const { scopes } = analyze(program as never, { ecmaVersion: 2026, sourceType: 'module', ignoreEval: true });
  const variables = new Map<unknown, Variable | null>(
    scopes.flatMap(({ references }) => references.map(({ identifier, resolved }) => [identifier, resolved] as const)),
  );

  /** Follows a variable that is set once and read here alone, since any other use might add to it. */
  function valueOf(node: AnyNode | undefined): AnyNode | undefined {
    const seen = new Set<AnyNode>();
    while (node && seen.size < seen.add(node).size) {
      if (node.type === 'CallExpression' && isDefinePackage(node.callee)) node = node.arguments[0];
      else if (node.type === 'Identifier') {
        const { defs = [], references = [] } = variables.get(node) ?? {};
        const declarator = defs[0]?.node as AnyNode | undefined;
        if (references.length !== 2 || declarator?.type !== 'VariableDeclarator' || declarator.id.type !== 'Identifier') break;
        const isExported = program!.body.some((one) => 'declaration' in one && one.declaration === (defs[0]!.parent as unknown));
        node = isExported ? undefined : (declarator.init ?? undefined);
      } else break;
    }
    return node;
  }

  function isDefinePackage(callee: AnyNode): boolean {
    if (callee.type === 'SequenceExpression') return isDefinePackage(callee.expressions.at(-1)!);
    if (callee.type === 'MemberExpression') return !callee.computed && nameOf(callee.property) === 'definePackage';
    const specifier = variables.get(callee)?.defs[0]?.node as AnyNode | undefined;
    return specifier?.type === 'ImportSpecifier' && nameOf(specifier.imported) === 'definePackage';
  }

  function propertiesOf(node: AnyNode | undefined): Map<string, AnyNode> | undefined {
    const object = valueOf(node);
    if (object?.type !== 'ObjectExpression') return undefined;
    const properties = new Map<string, AnyNode>();
    for (const one of object.properties) {
      const name = one.type === 'Property' ? (one.computed ? textOf(one.key) : nameOf(one.key)) : undefined;
      if (one.type !== 'Property' || name === undefined || name === '__proto__') return undefined;
      properties.set(name, one.value);
    }
    return properties;
  }

  /** Finds `() => import(…)` as the `lazy` of an object, or handed to a call such as `lazy` or `defineAsyncComponent`. */
  function lazySourceOf(written: AnyNode): string | undefined {
    const view = valueOf(written);
    const loader = valueOf(view?.type === 'CallExpression' ? view.arguments[0] : propertiesOf(view)?.get('lazy'));
    if (loader?.type !== 'ArrowFunctionExpression') return loader?.type === 'CallExpression' ? lazySourceOf(loader) : undefined;
    let call: AnyNode = loader.body;
    while (call.type === 'CallExpression' && call.callee.type === 'MemberExpression') call = call.callee.object;
    // The second parameter is `importLazy`.
    const isImport = call.type === 'CallExpression' && parameterOf(program!, variables, call.callee) === 1;
    return isImport ? textOf((call as CallExpression).arguments[0]) : undefined;
  }

  const exports = isBundle ? bundleExports(program, variables) : moduleExports(program);
  const definition = exports.has('default') ? propertiesOf(exports.get('default')) : exports;
  if (!definition || (definition === exports && exports.has('*') && !exports.has('views'))) return undefined;
  const views = definition.has('views') ? propertiesOf(definition.get('views')) : new Map<string, AnyNode>();
  const sources = views && new Map([...views].map(([name, view]) => [name, lazySourceOf(view)]));
  return sources && { sources, isExported: exports.has('views') };
}

function factoryParameters(program: Program): readonly unknown[] | undefined {
  const factory = program.body.find((node) => node.type === 'ExportDefaultDeclaration')?.declaration;
  return factory && 'params' in factory ? factory.params : undefined;
}

/** Which parameter of a built file's factory a name stands for. */
const parameterOf = (program: Program, variables: Variables, name: AnyNode): number | undefined =>
  factoryParameters(program)?.indexOf(variables.get(name)?.identifiers[0]);

function bundleExports(program: Program, variables: Variables): Exports {
  if (!factoryParameters(program)) return new Map([['*', undefined]]);
  const exports: Exports = new Map();
  simple(program, {
    CallExpression({ callee, arguments: [name, getter] }: CallExpression) {
      const parameter = parameterOf(program, variables, callee);
      // The third and fourth parameters are `exportName` and `exportAll`.
      if (parameter === 2) exports.set(textOf(name) ?? '*', getter?.type === 'ArrowFunctionExpression' ? getter.body : undefined);
      if (parameter === 3) exports.set('*', undefined);
    },
  });
  return exports;
}

function moduleExports({ body }: Program): Exports {
  const exports: Exports = new Map();
  for (const node of body) {
    if (node.type === 'ExportDefaultDeclaration') exports.set('default', node.declaration as AnyNode);
    if (node.type === 'ExportAllDeclaration') exports.set('*', undefined);
    if (node.type !== 'ExportNamedDeclaration') continue;
    for (const { exported, local } of node.specifiers) exports.set(nameOf(exported), node.source ? undefined : local);
    if (node.declaration?.type === 'VariableDeclaration')
      for (const { id } of node.declaration.declarations) exports.set(nameOf(id) ?? '*', undefined);
  }
  return exports;
}

const nameOf = (node: AnyNode): string | undefined => (node.type === 'Identifier' ? node.name : textOf(node));
