import type { AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import { memo } from '../../base/memo.ts';
import { DEFAULT, isPlainValue, type Shape } from './shape.ts';

/** The local name of the function that gives a CommonJS module's exports. */
export const REQUIRE = 'require()';

const declaredIn = ({ statements }: Shape): string[] => [...new Set(statements.flatMap(({ declares }) => declares))];

/** The bundler adds `$1` to a name that another module has too, and calls a default export after its file. */
const mayBe = (rendered: string, local: string): boolean =>
  local === DEFAULT
    ? /_default(\$\d+)?$/.test(rendered)
    : rendered === local || (rendered.startsWith(`${local}$`) && /^\d+$/.test(rendered.slice(local.length + 1)));

/** What has become of a module's bindings in its chunk. */
export interface Renames {
  /** The name in the chunk, by the local name. */
  readonly names: ReadonlyMap<string, string>;
  /** Those that the bundler has left out for certain. */
  readonly shaken: ReadonlySet<string>;
}

/**
 * The bundler keeps declarations in their order, and among them those of `keptExports`. Where that leaves several ways to
 * read a name, the code that uses it decides. A name that is still in doubt does not count.
 */
export function renamesOf(original: Shape, rendered: Shape, keptExports: readonly string[]): Renames {
  const locals = declaredIn(original);
  const stemOf = (name: string): string =>
    name === DEFAULT || /_default(\$\d+)?$/.test(name) ? DEFAULT : name.replace(/(\$\d+)+$/, '');
  const families = new Map<string, [locals: string[], rendered: string[]]>();
  for (const local of locals) memo(families, stemOf(local), (): [string[], string[]] => [[], []])[0].push(local);
  for (const name of declaredIn(rendered)) families.get(stemOf(name))?.[1].push(name);

  // A plain value may have been written out wherever it is read.
  const plain = new Set(original.statements.flatMap(({ declares, value }) => (isPlainValue(value) ? declares : [])));
  const surelyKept = new Set(
    keptExports.flatMap((name) => original.exports.get(name) ?? []).filter((local) => !plain.has(local)),
  );
  const candidates = new Map<string, readonly string[]>();
  const names = new Map<string, string>();
  const doubtful: string[] = [];
  for (const [own, all] of families.values()) {
    const kept = all.filter((name) => own.some((local) => mayBe(name, local)));
    const readings = readingsOf(own, kept, surelyKept) ?? readingsOf(own, kept, new Set());
    kept.forEach((name, index) => {
      const fitting = readings?.[index] ?? own.filter((local) => mayBe(name, local));
      candidates.set(name, fitting);
      if (readings && fitting.length === 1) names.set(fitting[0]!, name);
      else if (readings) doubtful.push(name);
    });
  }

  const users = doubtful.length ? mentionsByUser(original, rendered, names) : [];
  for (const name of doubtful) {
    const isUsedAlike = (local: string): boolean => users.every(([before, after]) => !after.has(name) || before.has(local));
    const [local, other] = candidates.get(name)!.filter(isUsedAlike);
    if (local === undefined || other !== undefined || names.has(local)) continue;
    names.set(local, name);
    candidates.set(name, [local]);
  }
  const possible = new Set([...candidates.values()].flat());
  return { names, shaken: new Set(locals.filter((local) => !possible.has(local))) };
}

/** For each declaration whose new name is known, the names that it mentions in the module and those in the chunk. */
function mentionsByUser(
  original: Shape,
  rendered: Shape,
  names: ReadonlyMap<string, string>,
): [before: Set<string>, after: Set<string>][] {
  const [before, after] = [original, rendered].map(
    ({ statements }) => new Map(statements.flatMap(({ declares, node }) => declares.map((name) => [name, node] as const))),
  );
  return [...names].map(([local, name]) => [mentionsIn(before!.get(local)!), mentionsIn(after!.get(name)!)]);
}

function mentionsIn(node: AnyNode): Set<string> {
  const names = new Set<string>();
  simple(node, { Identifier: ({ name }) => void names.add(name) });
  return names;
}

/** For each rendered name, the local names that it can be if the order is kept and none of `required` is left out. */
function readingsOf(
  locals: readonly string[],
  rendered: readonly string[],
  required: ReadonlySet<string>,
): string[][] | undefined {
  const before = matchTable(locals, rendered, required);
  if (!before[locals.length]![rendered.length]) return undefined;
  const after = matchTable(locals.toReversed(), rendered.toReversed(), required);
  return rendered.map((name, at) =>
    locals.filter(
      (local, index) => before[index]![at] && after[locals.length - 1 - index]![rendered.length - 1 - at] && mayBe(name, local),
    ),
  );
}

/** `table[i][j]` tells whether the first `j` rendered names can be what is left of the first `i` local ones. */
function matchTable(locals: readonly string[], rendered: readonly string[], required: ReadonlySet<string>): boolean[][] {
  const table = [[true, ...rendered.map(() => false)]];
  for (const local of locals) {
    const last = table.at(-1)!;
    const isLeftOut = (count: number): boolean => last[count]! && !required.has(local);
    const isLatest = (count: number): boolean => count > 0 && last[count - 1]! && mayBe(rendered[count - 1]!, local);
    table.push(last.map((_, count) => isLeftOut(count) || isLatest(count)));
  }
  return table;
}
