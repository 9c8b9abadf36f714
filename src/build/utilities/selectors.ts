import { compare, selectorSpecificity, type Specificity } from '@csstools/selector-specificity';
import parser from 'postcss-selector-parser';
import { memo } from '../../base/memo.ts';

const unescaped = (name: string): string =>
  name.replace(
    /\\(?:([\da-f]{1,6}) ?|(.))/gi,
    (_, code?: string, character?: string) => character ?? String.fromCodePoint(parseInt(code!, 16)),
  );

const NAME = String.raw`(?:\\[\da-f]{1,6} ?|\\.|[\w\u0080-\uffff-])+`;
const CLASS_OR_ATTRIBUTE = new RegExp(String.raw`\.(${NAME})|\[(${NAME})(?:=""|~=(?:"((?:\\.|[^"])+)"|(${NAME})))\]`, 'gi');

/** The classes that a selector names. UnoCSS's attributes count as classes, and are written as in markup: `flex=""`, `m="2"`. */
export const classesOf = (selector: string): string[] =>
  [...selector.matchAll(CLASS_OR_ATTRIBUTE)].map(([, name, attribute, quoted, plain]) =>
    unescaped(name ?? `${attribute}="${quoted ?? plain ?? ''}"`),
  );

/** The name and the value, if one of those classes is an attribute. */
export function attributeOf(name: string): [name: string, value: string] | undefined {
  const [, attribute, value] = /^([^=]+)="(.*)"$/.exec(name) ?? [];
  return attribute ? [attribute, value!] : undefined;
}

/** A selector in two: what finds the element, and the pseudo-element that follows, if any. */
export function splitPseudo(selector: string): [element: string, pseudo: string] {
  const start = selector.search(/(?<!\\)(::[\w-]|:(before|after|first-line|first-letter)(?![\w-]))/);
  return start < 0 ? [selector, ''] : [selector.slice(0, start).replace(/(^|[\s>+~])$/, '$1*'), selector.slice(start)];
}

const specificities = new Map<string, Specificity>();
const specificityOf = (selector: string): Specificity =>
  memo(specificities, selector, () => selectorSpecificity(parser().astSync(selector)));

/** Whether a rule with the first selector loses to one with the second, wherever the two stand. */
export const isWeaker = (one: string, other: string): boolean => compare(specificityOf(one), specificityOf(other)) < 0;

/** Properties that one shorthand sets although their names begin differently. */
const FAMILIES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(['top', 'right', 'bottom', 'left'].map((side) => [side, 'inset'])),
  ...Object.fromEntries(['row', 'column', 'columns'].map((word) => [word, 'gap'])),
  ...Object.fromEntries(['align', 'justify'].map((word) => [word, 'place'])),
  ...Object.fromEntries(['height', 'inline', 'block'].map((word) => [word, 'width'])),
  line: 'font',
  white: 'text',
  word: 'overflow',
};

/** Equal for two properties that may set the same value. */
export function familyOf(property: string): string {
  if (property.startsWith('--')) return property;
  const word = property.replace(/^-\w+-/, '').split('-')[0]!;
  return Object.hasOwn(FAMILIES, word) ? FAMILIES[word]! : word;
}
