// Which classes a package's built code may use.
import { parseSync, Visitor } from '../vite-internals/vite-8.ts';
import { attributeOf } from './selectors.ts';

/** The strings in a script, each as its words. */
function textsIn(code: string): string[][] {
  const found: string[] = [];
  new Visitor({
    Literal: ({ value }) => void (typeof value === 'string' && found.push(value)),
    TemplateElement: ({ value }) => void found.push(value.cooked ?? ''),
    // As in `{ hidden: isClosed }`.
    Property: ({ key }) => void (key.type === 'Identifier' && found.push(key.name)),
  }).visit(parseSync('package.js', code).program);
  // A string may be markup, in which `&` is escaped, and a class may hold quotes of either kind.
  return found.flatMap((text) => [
    text.split(/\s+/),
    text.split(/[\s"]+/).map((word) => word.replaceAll('&amp;', '&').replaceAll('&gt;', '>')),
    text.split(/[\s"'<>=]+/),
  ]);
}

export const wordsIn = (scripts: readonly string[]): Set<string> => new Set(scripts.flatMap(textsIn).flat());

/** Whether code with these words may use a class. */
export const mayUse = (words: ReadonlySet<string>, name: string): boolean =>
  (attributeOf(name) ?? [name]).every((word) => !word || words.has(word));

const isPlain = (word: string): boolean => /^[a-z]+$/i.test(word);

/** A plain word such as "table" is a class for certain only beside another class, or as the value of `class`. */
export function isMeantAsClass(
  name: string,
  scripts: readonly string[],
  known: ReadonlySet<string>,
): 'certainly' | 'possibly' | undefined {
  if (!isPlain(name)) return 'certainly';
  const texts = scripts.flatMap(textsIn).filter((words) => words.includes(name));
  const isCertain =
    texts.some((words) => words.some((word) => known.has(word) && !isPlain(word))) ||
    scripts.some((code) => new RegExp(`\\bclass(Name)?[:=]\\\\?["'\`]([^"'\`]* )?${name}[ "'\`\\\\]`).test(code));
  if (isCertain) return 'certainly';
  return texts.some((words) => words.every((word) => word === name || known.has(word))) ? 'possibly' : undefined;
}
