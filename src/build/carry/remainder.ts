// Rewrites a module that the host has in part, so that it takes the host's bindings and declares only the rest.
import { analyze, type Reference } from 'eslint-scope';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { isCSSRequest } from 'vite';
import { memo } from '../../base/memo.ts';
import { completedBy, statefulIn, type Shape, type Statement } from '../kept/shape.ts';

/** An import of one name. */
export type Origin = readonly [source: string, name: string];

/** What the host has of one module. */
export interface HostPart {
  /** Where a binding comes from, if the host provides it. `names` are those that it is exported under. */
  bindingOf(local: string, names: readonly string[]): Origin | undefined;
  /** The same for a binding that the remainder assigns to. */
  cellOf(local: string): Origin | undefined;
  /** The bindings that the host lacks. Absent if its source is another, so that this has to be worked out. */
  readonly shaken?: ReadonlySet<string>;
  /** What to import for the module's side effects. */
  readonly effects?: string;
  /** What to import in place of state that the host has and does not provide. Its use then fails the build. */
  readonly refused: string;
}

const quote = JSON.stringify;

export function remainderOf(code: string, shape: Shape, host: HostPart): string {
  const { program, statements, imports, exports, passed, starred, bare } = shape;
  const references = referencesIn(shape);
  const stateful = statefulIn(shape);
  const exportNames = new Map<string, string[]>();
  for (const [name, local] of exports) memo(exportNames, local, () => []).push(name);
  const namesOf = (local: string): string[] => exportNames.get(local) ?? [];
  const statementsOf = new Map<string | undefined, Statement[]>();
  for (const one of statements)
    for (const local of one.declares.length ? one.declares : [completedBy(one) ?? assignedBy(one)])
      memo(statementsOf, local, () => []).push(one);

  /** The one binding that a statement such as an enum's assigns to. */
  function assignedBy(statement: Statement): string | undefined {
    return references.get(statement)!.find((reference) => reference.isWrite())?.identifier.name;
  }

  function reach(roots: Iterable<string>, isEntered: (local: string) => boolean): Set<string> {
    const found = new Set(roots);
    for (const local of found)
      for (const statement of isEntered(local) ? (statementsOf.get(local) ?? []) : [])
        for (const { identifier } of references.get(statement)!) found.add(identifier.name);
    return found;
  }

  const locals = new Set(exports.values());
  const isTaken = (local: string): boolean => !!host.bindingOf(local, namesOf(local));
  const ofEffects = statements.flatMap((one) =>
    one.declares.length || completedBy(one) ? [] : references.get(one)!.map(({ identifier }) => identifier.name),
  );
  const hosts = host.shaken ? undefined : reach([...[...locals].filter(isTaken), ...ofEffects], () => true);
  const isLacking = (local: string): boolean => host.shaken?.has(local) ?? !hosts!.has(local);
  const isDeclared = (local: string): boolean =>
    !imports.has(local) && !isTaken(local) && (isLacking(local) || !stateful.has(local));
  const needed = reach(locals, isDeclared);
  const wanted = new Set([...needed].filter(isDeclared).flatMap((local) => statementsOf.get(local) ?? []));
  const kept = statements.filter((one) => wanted.has(one));

  const edited = new MagicString(code);
  // The scoped styles of a component that the host shook out have gone with it.
  const sheets = host.shaken?.size ? bare.filter(isCSSRequest) : [];
  const lines = [...(host.effects ? [host.effects] : []), ...sheets].map((source) => `import ${quote(source)};`);
  const importAs = (local: string, [source, name]: Origin): unknown =>
    lines.push(`import ${name === '*' ? `* as ${local}` : `{ ${quote(name)} as ${local} }`} from ${quote(source)};`);
  const shorthands = new Set<unknown>();
  simple(program, { Property: (node) => void (node.shorthand && shorthands.add(node.value.start)) });
  const declared = new Set(kept.flatMap(({ declares }) => declares));
  const uses = kept.flatMap((one) => references.get(one)!);

  for (const local of needed) {
    if (isDeclared(local) || declared.has(local)) continue;
    importAs(local, imports.get(local) ?? host.bindingOf(local, namesOf(local)) ?? [host.refused, local]);
    const writes = uses.filter((use) => use.identifier.name === local && use.isWrite());
    if (writes.length) importAs(`__lading_cell_${local}`, host.cellOf(local) ?? [host.refused, local]);
    for (const { identifier } of writes) {
      const [start, end] = identifier.range!;
      edited.update(start, end, `${shorthands.has(start) ? `${local}: ` : ''}__lading_cell_${local}.value`);
    }
  }
  return [
    ...lines,
    ...kept.map(({ node, prefix }) => `${prefix}${annotationBefore(code, node.start)}${edited.slice(node.start, node.end)};`),
    ...[...exports].map(([name, local]) => `export { ${local} as ${quote(name)} };`),
    ...[...passed].map(
      ([name, [source, from]]) =>
        `export ${from === '*' ? `* as ${quote(name)}` : `{ ${quote(from)} as ${quote(name)} }`} from ${quote(source)};`,
    ),
    ...starred.map((source) => `export * from ${quote(source)};`),
  ].join('\n');
}

/** The comment by which the bundler knows that what follows can be left out. */
const annotationBefore = (code: string, start: number): string =>
  /\/\*!?\s*[@#]__(PURE|NO_SIDE_EFFECTS)__\s*\*\/\s*$|\/\/\s*[@#]__NO_SIDE_EFFECTS__\s*\n\s*$/.exec(
    code.slice(Math.max(0, start - 40), start),
  )?.[0] ?? '';

/** For each statement, its mentions of the module's own bindings. */
function referencesIn({ program, statements }: Shape): Map<Statement, Reference[]> {
  const { scopes } = analyze(program as never, { ecmaVersion: 2026, sourceType: 'module', ignoreEval: true });
  const all = scopes
    .find(({ type }) => type === 'module')!
    .variables.flatMap(({ references }) => references.filter(({ init }) => !init));
  all.sort((one, other) => one.identifier.range![0] - other.identifier.range![0]);
  let next = 0;
  return new Map(
    statements.map((statement) => {
      const startOf = (index: number): number => all[index]?.identifier.range![0] ?? Infinity;
      while (startOf(next) < statement.node.start) next++;
      const first = next;
      while (startOf(next) < statement.node.end) next++;
      return [statement, all.slice(first, next)];
    }),
  );
}
