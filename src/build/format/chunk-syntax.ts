import { analyze } from 'eslint-scope';
import type { Program } from 'estree';
import type { ESTree } from 'vite';
import { parseModule } from './built-syntax.ts';
import { parseSync, Visitor } from '../vite-internals/vite-8.ts';

/** One mention of an imported binding. */
export interface Use {
  readonly start: number;
  readonly end: number;
  /** `f()` and f`…` must not get a `this`; `{ f }` must keep its key. */
  readonly role: 'callee' | 'shorthand' | 'value';
  readonly startsStatement: boolean;
  /** The `name` of `binding.name`. */
  readonly member?: string;
}

/** What has to be known of an ES module to turn it into a function. */
export interface ChunkSyntax {
  /** It may lack statements that touch no import or export. */
  readonly program: ESTree.Program;
  readonly lazyImports: readonly ESTree.ImportExpression[];
  /** Every mention of an imported binding, but for those in an export list. */
  usesOf(local: string): Use[];
  /** The names that a declaration at the top level binds. */
  declaredBy(declaration: ESTree.Declaration): string[];
}

export function readChunk(name: string, code: string): ChunkSyntax {
  const program = withoutUnlinked(parse(name, code), code);

  const lazyImports: ESTree.ImportExpression[] = [];
  const roles = new Map<object, Use['role']>();
  const members = new Map<object, string>();
  const exported = new Set<object>();
  const statementStarts = new Set<number>();
  const noteStatements = (statements: readonly ESTree.Span[]): void => {
    for (const { start } of statements) statementStarts.add(start);
  };
  new Visitor({
    ImportExpression: (node) => void lazyImports.push(node),
    CallExpression: ({ callee }) => void roles.set(callee, 'callee'),
    TaggedTemplateExpression: ({ tag }) => void roles.set(tag, 'callee'),
    Property: ({ shorthand, value }) => void (shorthand && roles.set(value, 'shorthand')),
    MemberExpression({ object, property, computed }) {
      const key = computed ? textOf(property as ESTree.Expression) : (property as ESTree.IdentifierName).name;
      if (key !== undefined) members.set(object, key);
    },
    ExportSpecifier: ({ local }) => void exported.add(local),
    Program: ({ body }) => noteStatements(body),
    BlockStatement: ({ body }) => noteStatements(body),
    StaticBlock: ({ body }) => noteStatements(body),
    SwitchCase: ({ consequent }) => noteStatements(consequent),
  }).visit(program);

  const scopes = analyze(program as unknown as Program, { ecmaVersion: 2026, sourceType: 'module', ignoreEval: true });
  const top = scopes.scopes.find(({ type }) => type === 'module')!;
  return {
    program,
    lazyImports,
    usesOf: (local) =>
      top.set.get(local)!.references.flatMap(({ identifier }) => {
        if (exported.has(identifier)) return [];
        const [start, end] = identifier.range!;
        const role = roles.get(identifier) ?? 'value';
        return { start, end, role, startsStatement: statementStarts.has(start), member: members.get(identifier) };
      }),
    declaredBy: (declaration) =>
      scopes.getDeclaredVariables(declaration as never).flatMap(({ name: declared, scope }) => (scope === top ? declared : [])),
  };
}

/** acorn is twice as fast as taking a tree over from the bundler's parser, which has the last word on what is valid. */
function parse(name: string, code: string): ESTree.Program {
  const known = parseModule(code);
  if (known) return known as unknown as ESTree.Program;
  const { program, errors } = parseSync(name, code, { lang: 'js', sourceType: 'module', range: true, preserveParens: false });
  if (errors.length) throw new Error(`${name} is no valid ES module: ${errors[0]!.message}`);
  return program;
}

/** Leaves out the statements that can have nothing to do with imports and exports. Walking them would take most of the time. */
function withoutUnlinked(program: ESTree.Program, code: string): ESTree.Program {
  const imports = program.body.flatMap((node) => (node.type === 'ImportDeclaration' ? node.specifiers : []));
  const words = new Set(['import', 'export', ...imports.map(({ local }) => local.name)]);
  // A name may be written with escapes.
  const mentions = new RegExp([...words, '\\\\u'].join('|').replaceAll('$', '\\$'));
  return { ...program, body: program.body.filter(({ start, end }) => mentions.test(code.slice(start, end))) };
}

/** The text of a string literal, or of a template with no expression in it. */
export function textOf(node: ESTree.Expression): string | undefined {
  if (node.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node.type === 'TemplateLiteral' && !node.expressions.length) return node.quasis[0]!.value.cooked ?? undefined;
  return undefined;
}

/** An imported or exported name, which may be written as a string. */
export const nameOf = (node: ESTree.ModuleExportName): string => (node.type === 'Identifier' ? node.name : node.value);
