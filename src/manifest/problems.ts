import type * as z from 'zod/mini';
import { suggest } from '../base/suggest.ts';
import { contributionShape, entryShape, fileShape, headShape, variantShape } from './schema.ts';

/** The first few faults of a value, in words. Empty when it is valid. */
export function faultsOf(schema: z.ZodMiniType, value: unknown, path: string[]): string {
  try {
    const issues = schema.safeParse(value).error?.issues ?? [];
    return describeIssues(issues, path).slice(0, 9).join(' ');
  } catch {
    // zod passes a list's faults as arguments, which overflows the stack.
    return `${path.join('.')} has too many faults to list.`;
  }
}

/** Puts a schema's complaints into words, each with its path. */
export function describeIssues(issues: readonly z.core.$ZodIssue[], parent: PropertyKey[], keys?: string[]): string[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    const at = path.join('.') || 'the top level';
    if (issue.code === 'unrecognized_keys') {
      const known = keys ?? Object.keys({ ...entryShape, ...fileShape, ...variantShape, ...contributionShape, ...headShape });
      return issue.keys.slice(0, 9).map(
        (key) =>
          `${at} has an unknown key "${key}".${suggest(
            key,
            known.filter((other) => other !== key),
          )}`,
      );
    }
    // The form that got past its type test is the one that the author meant.
    const forms = leaves(issue);
    const meant = forms.filter((form) => form.path.length || form.code === 'unrecognized_keys');
    if (issue.code === 'invalid_union' && meant.length) return describeIssues(meant, path, keys);
    const expected = forms.flatMap((form) => ('expected' in form ? form.expected : 'values' in form ? form.values : []));
    return `${at} must be: ${expected.join(' or ')}.`;
  });
}

const leaves = (issue: z.core.$ZodIssue): z.core.$ZodIssue[] =>
  issue.code === 'invalid_union' ? issue.errors.flat().flatMap((inner) => (inner.path.length ? inner : leaves(inner))) : [issue];
