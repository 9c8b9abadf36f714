// Rewrites carried code so that its state lives in one place of the page. Whoever runs a module first makes that state.
import type MagicString from 'magic-string';
import { STATE } from '../../manifest/meta/supplement.ts';
import { digest } from '../digest.ts';
import { stateKey } from '../kept/identity.ts';
import { REQUIRE, renamesOf, wrapperIn } from '../kept/renames.ts';
import { assignedIn, completedBy, readShape, statefulIn, type Shape } from '../kept/shape.ts';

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

/** Returns the local names of what is now shared. Those that start with `#` stand for statements. */
export function shareState(chunk: MagicString, { source, code, offset, original, keptExports }: Region): string[] {
  const rendered = readShape(code);
  if (!rendered) return [];
  const require = wrapperIn(code, 'commonJS');
  const renames = require ? [[REQUIRE, require] as const] : original ? renamesOf(original, rendered, keptExports).names : [];
  const locals = new Map([...renames].map(([local, name]) => [name, local]));
  // What is set elsewhere in the module may be set by the part that another package carries.
  const [assigned, stateful] = original ? [assignedIn(original.program), statefulIn(original)] : [new Set(), new Set([REQUIRE])];
  const shared: string[] = [];
  const keyOf = (local: string): string => stateKey(source, shared[shared.push(local) - 1]!);
  const around = ({ start, end }: { start: number; end: number }, before: string, after: string): unknown =>
    chunk.prependRight(offset + start, before).appendLeft(offset + end, after);

  for (const statement of rendered.statements) {
    const { node, declares, value } = statement;
    const [name] = declares;
    const local = locals.get(name!);
    if (name === undefined) {
      // A statement that completes a binding, or starts another module, does no harm a second time.
      const text = code.slice(node.start, node.end);
      const isHarmless =
        /^(init|require)_[\w$]+\(\);?$/.test(text) || (!locals.has(completedBy(statement)!) && text.startsWith('__'));
      const key = !isHarmless && `${HOLDER}.${keyOf(`#${digest(text.replace(/\$\d+/g, ''), 'hex').slice(0, 8)}`)}`;
      if (key) around(node, `if (!${key}) {`, `\n${key} = true; }`);
    } else if (local === undefined) continue;
    else if (node.type === 'FunctionDeclaration') {
      // A constructor or a component is compared with others.
      if (stateful.has(local) || /^[A-Z]/.test(local))
        chunk.appendLeft(offset, `${name} = ${HOLDER}.${keyOf(local)} ??= ${name};\n`);
    } else if (node.type === 'ClassDeclaration') around(node, `var ${name} = ${HOLDER}.${keyOf(local)} ??= `, ';');
    else if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && assigned.has(local)) {
      // As an import, each mention of it becomes one of the shared holder's member when the file is wrapped.
      const key = keyOf(local);
      chunk.prepend(`import { ${key} as ${name} } from ${JSON.stringify(STATE)};\n`);
      chunk.update(offset + node.id.start, offset + node.id.end, `__lading${key}`);
      if (value) around(value, `"${key}" in ${HOLDER} || (${HOLDER}.${key} = `, ')');
    } else if (value && stateful.has(local)) around(value, `${HOLDER}.${keyOf(local)} ??= (`, ')');
  }
  return shared;
}
