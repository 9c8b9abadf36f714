import { expect, test } from 'vitest';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { memoryStore, ship, versionsOf } from './site.fake.ts';

test('a rollback still holds after the package has been removed and brought back', async () => {
  const store = memoryStore();
  await ship(store, { A: { version: '1.0.0', commit: 1 } });
  await ship(store, { A: { version: '1.1.0', commit: 2 } });
  await rollBack(store, ['A']);
  await remove(store, ['A']);
  await rollBack(store, ['A']);

  const along = { A: { version: '1.1.0', commit: 3, isMeant: false } };
  const { packages } = await ship(store, along, undefined, { compareCommits: () => 'newer' });
  expect(packages).toMatchObject([{ status: 'skipped', reason: expect.stringContaining('rolled back') }]);
  expect(await versionsOf(store)).toEqual({ A: '1.0.0' });
});
