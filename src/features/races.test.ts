import { expect, test, vi } from 'vitest';
import { createWorld, flush } from './world.fake.ts';

test('an unload ends the load of every caller that waits for the manifest', async () => {
  const { loader, page, outcome } = createWorld({ A: {} });
  const loads = Promise.allSettled([loader.load('A'), loader.load('A')]);
  await loader.unload('A');
  expect(await outcome(loads)).toMatchObject(Array(2).fill({ reason: { name: 'AbortError' } }));
  expect(page.ran).toEqual([]);
});

test('an unload during the download is no failure', async () => {
  const { loader, deliver, outcome } = createWorld({ A: {} });
  const load = loader.load('A').catch((error: unknown) => error);
  await deliver('manifest.json');
  await loader.unload('A');
  expect(await outcome(load)).toMatchObject({ name: 'AbortError' });
  expect(loader.status('A')).toBe('idle');
});

test('a manifest that arrives after a later one is ignored', async () => {
  const { loader, drain, deploy, deliver } = createWorld({ A: { version: '1.0.0' } });
  await drain();
  void loader.refresh();
  await flush();
  deploy('A', { version: '2.0.0' });
  void loader.refresh();
  await deliver(1);
  await deliver(0);
  expect(loader.list()).toMatchObject([{ version: '2.0.0' }]);
});

test('a load follows three deploys, and then gives up', async () => {
  const { loader, page, pending, deploy, deliver } = createWorld({ A: { css: [] } });
  const onFailure = vi.fn();
  loader.load('A').catch(onFailure);
  await flush();
  for (let answers = 0; answers < 40 && pending.length; answers++) {
    if (pending[0]!.file === 'manifest.json') deploy('A');
    await deliver(0);
  }
  expect(page.asked.filter((file) => file.endsWith('.js'))).toEqual(['A-1.js', 'A-2.js', 'A-3.js', 'A-4.js']);
  expect(onFailure.mock.calls).toMatchObject([[{ code: 'not-found' }]]);
});

test("a theme's sheet that was refused is asked for again, until it comes", async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const variants = ['light', 'dark'].map((theme) => ({ when: { theme }, css: `${theme}.css` }));
  const { loader, page, faults, bundles, outcome, deliver, drain } = createWorld(
    { A: { css: [], variants } },
    { conditions: { theme: 'light' } },
  );
  Object.assign(bundles, { 'light.css': {}, 'dark.css': {} });
  await outcome(loader.load('A'));
  faults.set('dark.css', 'forbidden');
  const changed = loader.configure({ conditions: { theme: 'dark' } });
  for (const file of ['dark.css', 'manifest.json']) await deliver(file);
  await changed;
  expect([...page.applied]).toEqual(['light.css']);
  faults.clear();
  await drain();
  expect([...page.applied]).toEqual(['dark.css']);
});
