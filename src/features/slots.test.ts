import { expect, test, vi } from 'vitest';
import { createWorld } from './world.fake.ts';

async function started(entries, conditions = {}) {
  const world = createWorld(entries, { conditions });
  await world.drain();
  return world;
}

test('contributions come by order, then as listed, and listing them loads nothing', async () => {
  const { loader, page } = await started({
    A: { slots: { menu: [{ order: 5, view: 'Late' }, { meta: { title: 'A' } }] } },
    B: { slots: { menu: {}, other: {} } },
    C: { slots: { menu: { order: -1 } } },
    Off: { enabled: false, slots: { menu: {} } },
  });
  expect(loader.slot('menu')).toEqual([
    { package: 'C', order: -1, meta: {} },
    { package: 'A', order: 0, meta: { title: 'A' } },
    { package: 'B', order: 0, meta: {} },
    { package: 'A', view: 'Late', order: 5, meta: {} },
  ]);
  expect([loader.slot('constructor'), page.asked]).toEqual([[], ['manifest.json']]);
});

test('conditions enable packages and contributions, and a list matches any of its values', async () => {
  const { loader, outcome } = await started(
    {
      Billing: {
        when: { flag: 'billing' },
        slots: { menu: [{ view: 'All' }, { view: 'Books', when: { role: ['boss', 'accountant'] } }] },
      },
    },
    { role: 'staff' },
  );
  const views = () => loader.slot('menu').map(({ view }) => view);
  expect([loader.list(), views()]).toEqual([[], []]);
  expect(await outcome(loader.load('Billing'))).toMatchObject({
    code: 'disabled',
    message: expect.stringContaining('"flag":"billing"'),
  });
  await loader.configure({ conditions: { flag: ['beta', 'billing'] } });
  expect(views()).toEqual(['All']);
  await loader.configure({ conditions: { role: ['staff', 'accountant'] } });
  expect(views()).toEqual(['All', 'Books']);
  await outcome(loader.load('Billing'));
  expect(loader.isLoaded('Billing')).toBe(true);
});

test.each([
  [{ menu: { order: '1' } }, 'slots.menu.order must be: number'],
  [{ menu: [{}, { ordre: 1 }] }, 'slots.menu.1 has an unknown key "ordre". Did you mean "order"?'],
  [{ menu: { when: { role: 1 } } }, 'slots.menu.when.role'],
  [null, 'Bad.slots must be'],
])('the malformed %j spoils its own package alone', async (slots, text) => {
  const logged = vi
    .spyOn(console, 'error')
    .mockImplementation(() => {})
    .mockClear();
  const { loader, outcome } = await started({ Bad: { slots }, Good: { slots: { menu: {} } } });
  expect([...loader.slot('menu'), ...loader.slot('menu')]).toMatchObject([{ package: 'Good' }, { package: 'Good' }]);
  const error = { code: 'invalid-manifest', package: 'Bad', message: expect.stringContaining(text) };
  expect(await outcome(loader.load('Bad'))).toMatchObject(error);
  expect(logged.mock.calls).toMatchObject([[error]]);
});
