/** Major, minor and patch, then the identifiers of a prerelease. */
type Version = readonly (number | string)[];

const OPERATOR = /^(~>?|\^|[<>]?=?)(.*)/;
const NUMBER = /^(0|[1-9]\d*)$/;

/**
 * Whether a version lies in a range, as npm's `semver` has it, which is too large for a page. A version or range that
 * cannot be read does not fit. Unlike there, a lone `*` takes anything, and a version may have fewer or more numbers.
 */
export function fits(version: string | undefined, range: string): boolean {
  if (/^[*x]?$/.test(range)) return true;
  const [, numbers, prerelease] = /^v?(\d+(?:\.\d+)*)(?:-([\w.-]+))?(?:\+[\w.-]+)?$/.exec(version?.trim() ?? '') ?? [];
  if (!numbers) return false;
  const actual = versionOf(numbers.split('.'), prerelease);
  try {
    const alternatives = range.split('||').map((text) => termsOf(text).flatMap(boundsOf));
    // To npm, an alternative without bounds makes the whole range one that takes every release and no prerelease.
    if (alternatives.some((bounds) => !bounds.length)) return !prerelease;
    return alternatives.some(
      (bounds) =>
        bounds.every(([operator, limit]) => operator.includes('<=>'[Math.sign(compare(actual, limit)) + 1]!)) &&
        (!prerelease || bounds.some(([, limit]) => limit.length > 3 && !compare(actual.slice(0, 3), limit.slice(0, 3)))),
    );
  } catch {
    return false;
  }
}

const versionOf = ([major = 0, minor = 0, patch = 0]: Version, prerelease?: string): Version => [
  +major,
  +minor,
  +patch,
  ...(prerelease?.split('.') ?? []).map((part) => (/^\d+$/.test(part) ? +part : part)),
];

function compare(a: Version, b: Version): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const [x, y] = [a[at]!, b[at]!];
    // Numbers come before words.
    if (x !== y) return (typeof x === typeof y ? x < y : typeof x === 'number') ? -1 : 1;
  }
  // A release comes after its prereleases, and a prerelease before those that continue it.
  return (a.length - b.length) * (a.length > 3 && b.length > 3 ? 1 : -1);
}

const termsOf = (alternative: string): string[] =>
  alternative
    .replace(/\+[\w.-]+/g, '')
    .replace(/^\s*(\S+)\s+-\s+(\S+)\s*$/, '>=$1 <=$2')
    .replace(/([<>=~^])\s+/g, '$1')
    .match(/\S+/g) ?? [];

/** A term such as `^1.2` as plain comparisons. Throws if it cannot be read. */
function boundsOf(term: string): [operator: string, limit: Version][] {
  const [, operator, rest] = OPERATOR.exec(term)!;
  const [, written, prerelease] = /^[v=]*([\w*]+(?:\.[\w*]+){0,2})(?:(?<=\..+\..+)-([\w.-]+))?$/.exec(rest!)!;
  const numbers = written!.replace(/(^|\.)[x*](\.[x*])*$/i, '').match(/[^.]+/g) ?? [];
  if (!numbers.every((part) => NUMBER.test(part))) throw new RangeError(term);
  const count = numbers.length;
  if (!count) return operator === '<' || operator === '>' ? [['<', [0, 0, 0, 0]]] : [];

  const low = versionOf(numbers, count > 2 ? prerelease : undefined);
  /** The first release that differs within the first `kept` numbers. */
  const after = (kept: number): Version => versionOf([...numbers.slice(0, kept - 1), +numbers[kept - 1]! + 1]);
  const below = (limit: Version): [string, Version] => ['<', [...limit, 0]];
  const from: [string, Version][] = compare(low, [0, 0, 0]) ? [['>=', low]] : [];
  if (operator === '>=') return from;
  if (operator === '^') return [...from, below(after(numbers.findIndex((part) => +part) + 1 || count))];
  if (operator![0] === '~') return [...from, below(after(Math.min(count, 2)))];
  if (count > 2) return [[operator || '=', low]];
  if (operator === '>') return [['>=', after(count)]];
  if (operator === '<') return [below(low)];
  return [...(operator === '<=' ? [] : from), below(after(count))];
}
