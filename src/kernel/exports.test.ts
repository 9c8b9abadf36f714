import { expect, test } from 'vitest';
import { createExports, defineExport, exportAll, handOver, hasExport, narrowed, withThen } from './exports.ts';

function exportsOf(values) {
  const exports = createExports();
  for (const name of Object.keys(values)) defineExport(exports, name, () => values[name]);
  return exports;
}

test('exports inherit nothing, and stay live through a re-export and a narrowed view', () => {
  const values = { count: 0, other: 1, default: 2 };
  const again = exportsOf({ other: 'own' });
  exportAll(again, exportsOf(values));
  const few = narrowed(again, ['count']);
  values.count = 5;
  expect([{ ...again }, { ...few }]).toEqual([{ other: 'own', count: 5 }, { count: 5 }]);
  expect(hasExport(again, 'toString')).toBe(false);
});

test('an export named "then" is there for a static import, and is called by import() alone', async () => {
  const exports = exportsOf({ then: (resolve) => resolve('called') });
  expect(hasExport(exports, 'then')).toBe(true);
  expect(await Promise.resolve(exports)).toBe(exports);
  expect(await handOver(Promise.resolve(exports)).then((whole) => typeof whole.then)).toBe('function');
  expect(await withThen(exports)).toBe('called');
});
