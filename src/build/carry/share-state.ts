// Rewrites carried code so that its state lives in one place of the page. Whoever runs a module first makes that state.
import type MagicString from 'magic-string';
import { STATE } from '../../manifest/meta/supplement.ts';
import { digest } from '../digest.ts';
import { stateKey } from '../kept/identity.ts';
import { REQUIRE, renamesOf } from '../kept/renames.ts';
import { assignedIn, hoistedIn, isFunction, readShape, statefulIn, type Shape, type Statement } from '../kept/shape.ts';
import { wrappedStatements, wrapperIn } from '../kept/wrappers.ts';

const HOLDER = '__lading_state';

export const STATE_IMPORT = `import * as ${HOLDER} from ${JSON.stringify(STATE)};\n`;

/** One module in a rendered chunk. */
export interface Region {
  readonly source: string;
  readonly code: string;
  readonly offset: number;
  /** As it was before it was bundled. Absent for CommonJS. */
  readonly original?: Shape;
  /** The exports that the bundler has kept. */
  readonly keptExports: readonly string[];
}

/** The bundler's own statements. They start or import another module, or fill this bundle's copy of a namespace. */
const OF_THE_BUNDLER = [
  /^(await )?(init|require)_[\w$]+\(\);?$/,
  /^import_[\w$]+ = /,
  /^__(export|exportAll|reExport|name)(\$\d+)?\(/,
];

const NEVER_NULLISH = /^(Object|Array|New|Class|Function|ArrowFunction)Expression$/;

/** Names each statement of a module in turn, so that two bundles name it alike however they have laid it out. */
function nameStatements(locals: ReadonlyMap<string, string>): (text: string) => string {
  const counts = new Map<string, number>();
  const portableWord = (word: string, dot: string, name: string): string =>
    (!dot && locals.get(name)) || word.replace(/\$\d+/g, '');
  return (text) => {
    const portable = text.replace(/(\.?)([\w$]+)/g, portableWord).replace(/\s/g, '');
    counts.set(portable, (counts.get(portable) ?? 0) + 1);
    return `#${digest(`${counts.get(portable)} ${portable}`, 'hex').slice(0, 8)}`;
  };
}

/** What a rendered module does as it runs, whether the bundler has wrapped it or not. */
function stepsOf({ code, original }: Region, rendered: Shape, locals: ReadonlyMap<string, string>): readonly Statement[] {
  const wrapper = original && wrapperIn(code, 'esm');
  if (!wrapper) return rendered.statements;
  const withValue = new Set(original.statements.flatMap(({ declares, value }) => (value ? declares : [])));
  const variables = rendered.statements.flatMap(({ declares, value }) => (value ? [] : declares));
  const initialized = new Set(variables.filter((name) => withValue.has(locals.get(name)!)));
  return [...rendered.statements, ...wrappedStatements(rendered, wrapper, initialized)];
}

/**
 * The bindings that are shared as variables, and not by their first value: those that are set again, perhaps by the part
 * that another package carries, and those that get their values together, from one pattern.
 */
function variablesIn({ program, statements }: Shape): Set<string> {
  const unpacked = statements.filter(({ node }) => node.type === 'VariableDeclarator' && node.id.type !== 'Identifier');
  return new Set([...assignedIn(program), ...unpacked.flatMap(({ declares }) => declares)]);
}

/** Returns the local names of what is now shared. Those that start with `#` stand for statements. */
export function shareState(chunk: MagicString, region: Region): string[] {
  const { source, code, offset, original, keptExports } = region;
  const rendered = readShape(code);
  if (!rendered) return [];
  const require = wrapperIn(code, 'commonJS');
  const renames = require ? [[REQUIRE, require] as const] : original ? renamesOf(original, rendered, keptExports).names : [];
  const locals = new Map([...renames].map(([local, name]) => [name, local]));
  const [variables, stateful] = original ? [variablesIn(original), statefulIn(original)] : [new Set(), new Set([REQUIRE])];
  const unnamed = new Set(
    rendered.statements.flatMap(({ declares, value }) => (value ? [] : declares.filter((name) => !locals.has(name)))),
  );
  const shared = new Set<string>();
  const statementName = nameStatements(locals);
  const around = ({ start, end }: { start: number; end: number }, before: string, after: string): unknown =>
    chunk.prependRight(offset + start, before).appendLeft(offset + end, after);

  function keyOf(local: string): string {
    shared.add(local);
    return stateKey(source, local);
  }

  function runOnce({ node }: Statement): void {
    const text = code.slice(node.start, node.end);
    if (OF_THE_BUNDLER.some((pattern) => pattern.test(text))) return;
    const done = `${HOLDER}.${keyOf(statementName(text))}`;
    // Whoever skips the statement still needs the variables that it declares.
    const declared = [...new Set([...hoistedIn(node), ...[...assignedIn(node)].filter((name) => unnamed.has(name))])].sort();
    const record = `{ ${declared.map((name, index) => `${index}: ${name}`)} }`;
    around(
      node,
      `if (!${done}) {`,
      declared.length ? `\n${done} = ${record}; } else (${record} = ${done});` : `\n${done} = true; }`,
    );
  }

  function shareVariables({ node, declares, value }: Statement): void {
    const keys = declares.map((name) => keyOf(locals.get(name) ?? name));
    const isSet = `"${keys[0]}" in ${HOLDER}`;
    // In a wrapper this is only the first assignment, and the declaration is another statement.
    if (node.type !== 'VariableDeclarator') return void around(node, `${isSet} || (`, ')');
    // As an import, each mention of it becomes one of the shared holder's member when the file is wrapped.
    chunk.prepend(`import { ${declares.map((name, index) => `${keys[index]} as ${name}`)} } from ${JSON.stringify(STATE)};\n`);
    if (value) around(node, `__lading${keys[0]} = ${isSet} || (`, ')');
    else chunk.update(offset + node.start, offset + node.end, `__lading${keys[0]}`);
  }

  function shareValue({ node, value }: Statement, name: string, local: string): void {
    const key = keyOf(local);
    const held = `${HOLDER}.${key}`;
    if (node.type === 'FunctionDeclaration') chunk.appendLeft(offset, `${name} = ${held} ??= ${name};\n`);
    else if (node.type === 'ClassDeclaration') around(node, `var ${name} = ${held} ??= `, ';');
    else if (NEVER_NULLISH.test(value!.type)) around(value!, `${held} ??= (`, ')');
    else around(value!, `"${key}" in ${HOLDER} ? ${held} : ${held} = (`, ')');
  }

  for (const statement of stepsOf(region, rendered, locals)) {
    const { declares, value, node } = statement;
    const [name] = declares;
    const local = locals.get(name!);
    if (name === undefined) runOnce(statement);
    else if (local === undefined) continue;
    else if (variables.has(local) && !node.type.endsWith('Declaration')) shareVariables(statement);
    // A constructor or a component is compared with others.
    else if (value && (stateful.has(local) || (isFunction(value) && /^[A-Z]/.test(local)))) shareValue(statement, name, local);
  }
  return [...shared];
}
