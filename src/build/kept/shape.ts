// The top level of an ES module: what it declares, imports and exports.
import type { AnyNode, Identifier, Literal, Pattern, Program } from 'acorn';
import { make, simple } from 'acorn-walk';
import { parseModule } from '../format/built-syntax.ts';

/** The local name of `export default <expression>`. */
export const DEFAULT = '__lading_default';

/** One statement, or one declarator of a statement that has several. */
export interface Statement {
  readonly node: AnyNode;
  readonly declares: readonly string[];
  /** What has to stand before its text to make it a statement of its own, such as `const `. */
  readonly prefix: string;
  /** What its binding is set to. */
  readonly value?: AnyNode | null;
}

/** An export of another module. `*` stands for its namespace. */
export type Imported = readonly [source: string, name: string];

export interface Shape {
  readonly program: Program;
  readonly statements: readonly Statement[];
  /** By their local names. */
  readonly imports: ReadonlyMap<string, Imported>;
  /** The local name of each export that it declares. */
  readonly exports: ReadonlyMap<string, string>;
  /** The exports that it only passes on. */
  readonly passed: ReadonlyMap<string, Imported>;
  readonly starred: readonly string[];
  /** What it imports for the side effects alone. */
  readonly bare: readonly string[];
}

const nameOf = (node: Identifier | Literal): string => (node.type === 'Identifier' ? node.name : `${node.value}`);

export function namesBoundBy(pattern: Pattern | null): string[] {
  if (!pattern || pattern.type === 'MemberExpression') return [];
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'ArrayPattern') return pattern.elements.flatMap(namesBoundBy);
  if (pattern.type === 'ObjectPattern')
    return pattern.properties.flatMap((one) => namesBoundBy(one.type === 'Property' ? one.value : one));
  return namesBoundBy(pattern.type === 'RestElement' ? pattern.argument : pattern.left);
}

function statementsOf(node: AnyNode): Statement[] {
  if (node.type === 'VariableDeclaration')
    return node.declarations.map((one) => ({
      node: one,
      declares: namesBoundBy(one.id),
      prefix: `${node.kind} `,
      value: one.init,
    }));
  const isDeclaration = node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration';
  if (isDeclaration) return [{ node, declares: [node.id!.name], prefix: '', value: node }];
  return node.type === 'EmptyStatement' || 'directive' in node ? [] : [{ node, declares: [], prefix: '' }];
}

/** Nothing, if the text is no ES module. */
export function readShape(code: string): Shape | undefined {
  const program = parseModule(code);
  if (!program) return undefined;
  const statements: Statement[] = [];
  const [imports, passed] = [new Map<string, Imported>(), new Map<string, Imported>()];
  const exports = new Map<string, string>();
  const [starred, bare]: [string[], string[]] = [[], []];

  for (const node of program.body) {
    const source = 'source' in node && node.source ? `${node.source.value}` : undefined;
    if (node.type === 'ImportDeclaration') {
      if (!node.specifiers.length) bare.push(source!);
      for (const one of node.specifiers) {
        const name =
          one.type === 'ImportSpecifier' ? nameOf(one.imported) : one.type === 'ImportDefaultSpecifier' ? 'default' : '*';
        imports.set(one.local.name, [source!, name]);
      }
    } else if (node.type === 'ExportAllDeclaration') {
      if (node.exported) passed.set(nameOf(node.exported), [source!, '*']);
      else starred.push(source!);
    } else if (node.type === 'ExportNamedDeclaration') {
      const declared = node.declaration ? statementsOf(node.declaration) : [];
      statements.push(...declared);
      for (const name of declared.flatMap(({ declares }) => declares)) exports.set(name, name);
      for (const { local, exported } of node.specifiers) {
        if (source) passed.set(nameOf(exported), [source, nameOf(local)]);
        else exports.set(nameOf(exported), nameOf(local));
      }
    } else if (node.type === 'ExportDefaultDeclaration') {
      const value = node.declaration as AnyNode;
      const own = value.type.endsWith('Declaration') && 'id' in value && value.id ? statementsOf(value) : undefined;
      if (value.type !== 'Identifier')
        statements.push(...(own ?? [{ node: value, declares: [DEFAULT], prefix: `var ${DEFAULT} = `, value }]));
      exports.set('default', value.type === 'Identifier' ? value.name : (own?.[0]!.declares[0] ?? DEFAULT));
    } else statements.push(...statementsOf(node));
  }
  for (const [name, local] of exports) {
    if (!imports.has(local)) continue;
    passed.set(name, imports.get(local)!);
    exports.delete(name);
  }
  return { program, statements, imports, exports, passed, starred, bare };
}

/** The names that some code assigns to, in any scope. */
export function assignedIn(node: AnyNode): Set<string> {
  const names = new Set<string>();
  const note = (target: AnyNode): void => {
    if (target.type !== 'VariableDeclaration') for (const name of namesBoundBy(target as Pattern)) names.add(name);
  };
  simple(node, {
    AssignmentExpression: ({ left }) => note(left),
    UpdateExpression: ({ argument }) => void (argument.type === 'Identifier' && note(argument)),
    ForInStatement: ({ left }) => note(left),
    ForOfStatement: ({ left }) => note(left),
  });
  return names;
}

/** The binding that a statement such as `Tab.displayName = …` completes. */
export function completedBy({ node }: Statement): string | undefined {
  if (node.type !== 'ExpressionStatement' || node.expression.type !== 'AssignmentExpression') return undefined;
  let target: AnyNode = node.expression.left;
  while (target.type === 'MemberExpression') target = target.object;
  return target.type === 'Identifier' ? target.name : undefined;
}

/** Whether a second copy of this value could not be told from the first, other than by comparing functions. */
export function isPlainValue(node: AnyNode | null | undefined): boolean {
  if (!node) return true;
  if (node.type === 'Literal') return !('regex' in node) || !/[gy]/.test(node.regex!.flags);
  if (node.type === 'TemplateLiteral') return node.expressions.every(isPlainValue);
  if (node.type === 'UnaryExpression') return isPlainValue(node.argument);
  if (node.type === 'BinaryExpression' || node.type === 'LogicalExpression')
    return isPlainValue(node.left) && isPlainValue(node.right);
  return /^(Identifier|Function\w+|ArrowFunctionExpression)$/.test(node.type);
}

export const isFunction = (node: AnyNode | null | undefined): boolean => !!node?.type.includes('Function');

/** Visits the nodes of these types that run with `node` itself, and not in a function of it. */
function visitEager<Type extends AnyNode['type']>(
  node: AnyNode,
  type: Type,
  visit: (found: AnyNode & { type: Type }) => void,
): void {
  const visitors = { [type]: visit };
  simple(node, visitors, make({ Function: () => {} }));
}

/** The variables that a statement such as `if (…) { var root = window; }` declares for its whole module. */
export function hoistedIn(node: AnyNode): string[] {
  const names: string[] = [];
  visitEager(node, 'VariableDeclaration', ({ kind, declarations }) => {
    if (kind === 'var') names.push(...declarations.flatMap(({ id }) => namesBoundBy(id)));
  });
  return names;
}

/** The bindings of which the page must have only one. */
export function statefulIn({ program, statements }: Shape): Set<string> {
  const assigned = assignedIn(program);
  const completed = new Set(statements.map(completedBy));
  // `Object.assign(format, …)` or `const proto = format.prototype` may complete a function as well.
  const touched = new Set<string>();
  const touch = (node: AnyNode): unknown => node.type === 'Identifier' && touched.add(node.name);
  visitEager(program, 'CallExpression', (call) => call.arguments.forEach(touch));
  visitEager(program, 'MemberExpression', ({ object }) => touch(object));
  return new Set(
    statements.flatMap(({ declares, value }) =>
      declares.filter(
        (name) => !isPlainValue(value) || assigned.has(name) || completed.has(name) || (isFunction(value) && touched.has(name)),
      ),
    ),
  );
}
