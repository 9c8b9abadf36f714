import { memo } from '../../base/memo.ts';
import { DEFAULT, type Shape } from './shape.ts';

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

/** The bundler keeps declarations in their order. A name counts only if that leaves one way to read it. */
export function renamesOf(original: Shape, rendered: Shape): Renames {
  const locals = declaredIn(original);
  const stemOf = (name: string): string =>
    name === DEFAULT || /_default(\$\d+)?$/.test(name) ? DEFAULT : name.replace(/(\$\d+)+$/, '');
  const families = new Map<string, [locals: string[], rendered: string[]]>();
  for (const local of locals) memo(families, stemOf(local), (): [string[], string[]] => [[], []])[0].push(local);
  for (const name of declaredIn(rendered)) families.get(stemOf(name))?.[1].push(name);

  const names = new Map<string, string>();
  const shaken = new Set(locals);
  for (const [own, all] of families.values()) {
    const kept = all.filter((name) => own.some((local) => mayBe(name, local)));
    const [earliest, latest] = [align(own, kept), align(own.toReversed(), kept.toReversed()).toReversed()];
    kept.forEach((name, index) => {
      const isCertain = earliest[index] !== undefined && earliest[index] === latest[index];
      if (isCertain) names.set(earliest[index]!, name);
      for (const local of own) if (isCertain ? local === earliest[index] : mayBe(name, local)) shaken.delete(local);
    });
  }
  return { names, shaken };
}

/** For each rendered name, the first local name that it can be, keeping the order. */
function align(locals: readonly string[], rendered: readonly string[]): (string | undefined)[] {
  let next = 0;
  return rendered.map((name) => {
    while (next < locals.length && !mayBe(name, locals[next]!)) next++;
    return locals[next++];
  });
}

/** The name of the function in which the bundler has wrapped a module, if it has. */
export const wrapperIn = (code: string, helper: 'commonJS' | 'esm'): string | undefined =>
  new RegExp(`^var ([\\w$]+) = (?:/\\* @__PURE__ \\*/ )?__${helper}`, 'm').exec(code)?.[1];
