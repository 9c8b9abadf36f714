import { kit, KIT_HOST } from '../carrying/kit.js';
import { applicationFiles, runScreens, screenOf, withSite } from '../carrying/site.js';
import { createProject } from '../support/project.js';
import { expect, onEveryEngine } from './harness/suite.js';

/** Two packages that each carry a component of a kit, and the inner module that those share. */
async function shipBoth() {
  const app = withSite(createProject({ ...applicationFiles(KIT_HOST), ...kit() }));
  await app.ship();
  app.write({
    ...screenOf(
      'orders',
      `import { Picker } from 'kit'; export const run = () => [...Picker(), getComputedStyle($('#app')).width];`,
    ),
    ...screenOf('billing', `export { Clock as run } from 'kit';`),
  });
  await app.ship('orders', 'billing');
  return app;
}

const PICKER = ['picker', 'de', 1, true, '7px'];

onEveryEngine((test) => {
  let app;
  test.beforeAll(async () => (app = await shipBoth()));
  test.afterAll(() => app.remove());
  test.beforeEach(async ({ site, tab }) => {
    site.mount('/', app.folder);
    await tab.open({ head: /<script.*<\/script>/.exec(app.read('site/index.html'))[0] });
  });

  test("two packages share what they carry, which sees the host's state and brings its stylesheet", async ({ tab }) => {
    expect(await tab.run(runScreens, ['billing', 'orders', 'billing'])).toEqual([
      ['clock', 0, false],
      PICKER,
      ['clock', 1, true],
    ]);
  });

  for (const [what, file] of Object.entries({ 'carried file': /carried.*js$/, "host's index": /assets\/host-/ })) {
    test(`a load whose ${what} fails can be tried again`, async ({ site, tab }) => {
      const mend = site.fail(file, { status: 503 });
      expect(await tab.run(runScreens, ['orders'])).toEqual([expect.stringContaining('503')]);
      mend();
      expect(await tab.run(runScreens, ['orders'])).toEqual([PICKER]);
    });
  }
});
