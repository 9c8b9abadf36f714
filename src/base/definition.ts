import type { Lazy } from './lazy.ts';
import { isRecord } from './records.ts';

/** What a package exports. */
export type Exports = Record<string, unknown>;

export const isLazy = (value: unknown): value is Lazy<unknown> =>
  // React has an export named `lazy`, so the marker is an object with nothing else.
  isRecord(value) && Object.keys(value).join() === 'lazy';

/** The controllers, views and stores of a package: its default export, or else its named ones. */
export const definitionOf = (exports: Exports): Exports => (isRecord(exports.default) ? exports.default : exports);

/** Lays a variant's exports over a package's own, and merges their definitions name by name. */
export function overlay(base: Exports, variant: Exports): Exports {
  const definition = { ...definitionOf(base) };
  for (const [key, value] of Object.entries(definitionOf(variant))) {
    const before = definition[key];
    definition[key] = isRecord(before) && isRecord(value) ? { ...before, ...value } : value;
  }
  // Copying descriptors keeps exported bindings live.
  const { getOwnPropertyDescriptors: describe } = Object;
  const merged = 'default' in base || 'default' in variant ? { default: definition } : definition;
  return Object.create(null, { ...describe(base), ...describe(variant), ...describe(merged) });
}
