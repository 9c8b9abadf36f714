import { parseTree, printParseErrorCode, visit, type Node, type ParseErrorCode } from 'jsonc-parser';
import { memo } from '../../base/memo.ts';
import { lineAt } from '../errors.ts';

/** Gives the line of a key in a JSON text, or of the nearest parent that exists. The text is parsed on first use. */
export function lineFinder(text: string): (keys: readonly PropertyKey[]) => number {
  let tree: Node | undefined;
  let breaks: number[] | undefined;
  const indexes = new Map<Node, Map<unknown, Node>>();
  // Of two equal keys, `JSON.parse` takes the last, and so does a map.
  const childOf = (node: Node, key: PropertyKey): Node | undefined =>
    node.type === 'array'
      ? node.children![Number(key)]
      : memo(indexes, node, () => new Map(node.children?.map((one) => [one.children![0]!.value, one]))).get(key);
  return (keys) => {
    let node = (tree ??= parseTree(text));
    let offset = node?.offset ?? 0;
    for (const key of keys) {
      const child: Node | undefined = node && childOf(node, key);
      if (!child) break;
      offset = child.offset;
      node = child.type === 'property' ? child.children![1] : child;
    }
    breaks ??= [...text.matchAll(/\r\n?|\n/g)].map(({ index }) => index);
    let [low, high] = [0, breaks.length];
    for (let middle; low < high;)
      [low, high] = breaks[(middle = (low + high) >> 1)]! < offset ? [middle + 1, high] : [low, middle];
    return low + 1;
  };
}

/** Where and why a text is not JSON. */
export function syntaxFault(text: string): { line: number; reason: string } {
  let [code, offset] = ['InvalidSymbol', 0];
  const found = new Error();
  function onError(error: ParseErrorCode, at: number): void {
    // The reader accepts single backslashes and no-break spaces, so they are not the fault.
    if (/^Invalid(Escape|Unicode)/.test(printParseErrorCode(error))) return;
    [code, offset] = [printParseErrorCode(error), at];
    // Past a fault the parser guesses, and may nest without limit.
    throw found;
  }
  try {
    visit(text.replace(/[\xa0\ufeff]/g, ' '), { onError }, { allowTrailingComma: true });
  } catch (error) {
    if (error !== found) throw error;
  }
  return { line: lineAt(text, offset), reason: code.replace(/\B[A-Z]/g, ' $&').toLowerCase() };
}

/** The paths of the keys that an object of the text has twice. */
export function repeatedKeys(text: string): PropertyKey[][] {
  // Most texts have no key twice anywhere, and this look costs far less than a tree.
  const keys = [...text.matchAll(/("(?:[^"\\\n]+|\\.)*"?)(\s*[:/])?/g)].flatMap(([, key, colon]) => (colon ? key! : []));
  if (new Set(keys).size === keys.length) return [];
  const search = (node: Node | undefined, path: PropertyKey[]): PropertyKey[][] => {
    if (node?.type === 'array') return node.children!.flatMap((child, index) => search(child, [...path, index]));
    const seen = new Set<string>();
    return (node?.children ?? []).flatMap(({ children: [key, value] = [] }) => {
      const at = [...path, key!.value as string];
      const isRepeated = seen.size === seen.add(key!.value as string).size;
      return [...(isRepeated ? [at] : []), ...(key!.value === 'meta' ? [] : search(value, at))];
    });
  };
  return search(parseTree(text), []);
}
