import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith } from '../tools/harness.js';

const FRAMEWORKS = {
  react: {
    shared: ['react', 'react-dom'],
    host: `import { PackageSlot } from 'lading/react';
      import { createElement as h } from 'react';
      import { createRoot } from 'react-dom/client';
      const root = createRoot(document.querySelector('#app'));
      window.render = (id) => root.render(h(PackageSlot, { name: 'cards', props: { id } }));`,
    card: `import { PackageSlot, reactView } from 'lading/react';
      import { createElement as h } from 'react';
      export const views = { Card: reactView(({ id }) => h('div', null, 'Card ' + id, h('input'), h(PackageSlot, { name: 'inner' }))) };`,
  },
  vue: {
    shared: ['vue'],
    host: `import { PackageSlot } from 'lading/vue';
      import { createApp, h, ref } from 'vue';
      const id = ref(1);
      createApp(() => h(PackageSlot, { name: 'cards', props: { id: id.value } })).mount('#app');
      window.render = (next) => (id.value = next);`,
    card: `import { PackageSlot, vueView } from 'lading/vue';
      import { h } from 'vue';
      export const views = { Card: vueView({ props: ['id'], render: ({ id }) => h('div', ['Card ' + id, h('input'), h(PackageSlot, { name: 'inner' })]) }) };`,
  },
};

for (const [framework, { shared, host, card }] of Object.entries(FRAMEWORKS)) {
  test(`${framework}: PackageSlot passes props on, and packages have slots in their own views`, async ({
    project,
    site,
    page,
  }) => {
    const app = project({
      'vite.config.js': configWith({ shared }),
      'main.js': `import { Application, Package } from 'lading';
        const application = new Application();
        Package.configure({ manifest: '/packages/manifest.json', application });
        application.launch();
        ${host}
        Object.assign(window, { Package }).render(1);`,
      ...packageFiles('Card', { slots: { cards: { view: 'Card' } } }, { 'index.js': card }),
      ...packageFiles(
        'Inner',
        { slots: { inner: { view: 'Main' } } },
        {
          'index.js': `import { bindSlot, definePackage } from 'lading';
          export default definePackage({ views: { Main: (element) => bindSlot(element, 'deep', { props: { word: ' deep' } }) } });`,
        },
      ),
      ...packageFiles(
        'Deep',
        { slots: { deep: { view: 'Main' }, cards: { view: 'Main', order: -1, when: { flag: 'on' } } } },
        {
          'index.js': `export const views = { Main: (element, context, { word = 'First ' }) => element.append(word) };`,
        },
      ),
    });
    await app.build();
    site.mount('/', app.dist);

    await test.step('a failed manifest and a failed card each say what is missing', async () => {
      const mend = site.fail('/packages/manifest.json', { status: 403 });
      const mendCard = site.fail(/^\/packages\/Card\//, { status: 403 });
      await page.goto(site.origin);
      await expect(page.getByRole('alert')).toContainText('Part of this page could not be loaded.');
      mend();
      await page.getByRole('button', { name: 'Retry' }).click();
      await expect(page.getByRole('alert')).toContainText('Card could not be shown.');
      mendCard();
    });

    for (const start of [() => site, () => app.dev()]) {
      await page.goto((await start()).origin);
      await expect(page.locator('#app')).toHaveText('Card 1 deep');
      await page.locator('input').fill('kept');
      await page.evaluate(() => (render(2), Package.configure({ conditions: { flag: 'on' } })));
      await expect(page.locator('#app')).toHaveText('First Card 2 deep');
      await expect(page.locator('input')).toHaveValue('kept');
    }
  });
}
