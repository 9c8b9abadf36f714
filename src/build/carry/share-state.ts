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

/** Returns the local names of what is now shared. Those that start with `#` stand for statements. */
export function shareState(chunk: MagicString, region: Region): string[] {
  const { source, code, offset, original, keptExports } = region;
  const rendered = readShape(code);
  if (!rendered) return [];
  const require = wrapperIn(code, 'commonJS');
  const renames = require ? [[REQUIRE, require] as const] : original ? renamesOf(original, rendered, keptExports).names : [];
  const locals = new Map([...renames].map(([local, name]) => [name, local]));
  // What is set elsewhere in the module may be set by the part that another package carries.
  const [assigned, stateful] = original ? [assignedIn(original.program), statefulIn(original)] : [new Set(), new Set([REQUIRE])];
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
    const variables = [...new Set([...hoistedIn(node), ...[...assignedIn(node)].filter((name) => unnamed.has(name))])].sort();
    const record = `{ ${variables.map((name, index) => `${index}: ${name}`)} }`;
    around(
      node,
      `if (!${done}) {`,
      variables.length ? `\n${done} = ${record}; } else (${record} = ${done});` : `\n${done} = true; }`,
    );
  }

  function shareVariable({ node, value }: Statement, name: string, local: string): void {
    const key = keyOf(local);
    if (node.type === 'VariableDeclarator') {
      // As an import, each mention of it becomes one of the shared holder's member when the file is wrapped.
      chunk.prepend(`import { ${key} as ${name} } from ${JSON.stringify(STATE)};\n`);
      chunk.update(offset + node.id.start, offset + node.id.end, `__lading${key}`);
      if (value) around(value, `"${key}" in ${HOLDER} || (${HOLDER}.${key} = `, ')');
    } else around(node, `"${key}" in ${HOLDER} || (`, ')');
  }

  function shareValue({ node, value }: Statement, name: string, local: string): void {
    const sharing = `${HOLDER}.${keyOf(local)} ??= `;
    if (node.type === 'FunctionDeclaration') chunk.appendLeft(offset, `${name} = ${sharing}${name};\n`);
    else if (node.type === 'ClassDeclaration') around(node, `var ${name} = ${sharing}`, ';');
    else around(value!, `${sharing}(`, ')');
  }

  for (const statement of stepsOf(region, rendered, locals)) {
    const { node, declares, value } = statement;
    const [name] = declares;
    const local = locals.get(name!);
    const target = node.type === 'VariableDeclarator' ? node.id : node.type === 'AssignmentExpression' ? node.left : undefined;
    if (name === undefined) runOnce(statement);
    else if (local === undefined) continue;
    else if (target?.type === 'Identifier' && assigned.has(local)) shareVariable(statement, name, local);
    // A constructor or a component is compared with others.
    else if (value && (stateful.has(local) || (isFunction(value) && /^[A-Z]/.test(local)))) shareValue(statement, name, local);
  }
  return [...shared];
}
