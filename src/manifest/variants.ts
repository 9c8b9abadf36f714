import { listOf } from '../base/records.ts';
import type { Entry, Part } from './entry.ts';

/**
 * What each `when` is matched against, such as `{ profile: 'phone', locale: 'de-CH', role: ['staff', 'accountant'] }`.
 * A list matches any of its values.
 */
export type Conditions = Readonly<Record<string, string | readonly string[] | undefined>>;

/** Whether the conditions match every key of a `when`. */
export const holds = (when: Conditions, conditions: Conditions): boolean =>
  Object.entries(when).every(([key, wanted]) =>
    listOf(wanted).some((one) => listOf(conditions[key]).some((actual) => matches(key, one, actual))),
  );

/** The package's own files, then its matching variants in order. */
export const partsFor = (entry: Entry, conditions: Conditions): Part[] =>
  entry.parts.filter((part) => holds(part.when, conditions));

const languageTag = (locale: unknown): string => `${locale}-`.toLowerCase().replaceAll('_', '-');

// `de-CH` takes the variants for `de` as well as its own.
const matches = (key: string, wanted: string, actual: string): boolean =>
  key === 'locale' ? languageTag(actual).startsWith(languageTag(wanted)) : actual === wanted;
