import type { View } from '../application/types.ts';

export type Props = Parameters<View>[2];

/** How deep literals are compared. The limit also ends a cycle. */
const MAX_DEPTH = 4;

/** Whether two sets of props differ in their functions at most. */
export const hasSameData = (a: Props, b: Props): boolean => isAlike(dataOf(a), dataOf(b), MAX_DEPTH);

const dataOf = (props: Props): Props =>
  Object.fromEntries(Object.entries(props).map(([key, value]) => [key, typeof value === 'function' ? Function : value]));

const isLiteral = (value: unknown): value is Props =>
  Array.isArray(value) || (value as Props | undefined)?.constructor === Object;

/** A literal in a template is a new object on each render, and that alone is no change. */
export function isAlike(a: unknown, b: unknown, depth: number): boolean {
  if (Object.is(a, b)) return true;
  if (!depth || !isLiteral(a) || !isLiteral(b) || Array.isArray(a) !== Array.isArray(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b && isAlike(a[key], b[key], depth - 1));
}
