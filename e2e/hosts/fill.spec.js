import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, openHost } from '../tools/harness.js';

const view = (height) => ({
  'index.js': `export const views = { Main(element) {
    const content = element.appendChild(document.createElement('p'));
    content.style.cssText = 'margin: 0; height: ${height}';
    content.dataset.measured = content.clientHeight;
  } };`,
});

test('a view of full height fills its place from the start, and another takes only its own room', async ({
  project,
  site,
  page,
}) => {
  const app = project({
    'vite.config.js': configWith({}),
    'main.js': `import { Application, Package } from 'lading';
      import { PackageView } from 'lading/react';
      import { createElement as h } from 'react';
      import { createRoot } from 'react-dom/client';
      const app = new Application();
      Package.configure({ manifest: '/packages/manifest.json', application: app });
      await app.launch();
      const place = (name) => h('section', { id: name, style: { height: 400 } }, h(PackageView, { name }), h('footer'));
      createRoot(document.querySelector('#app')).render(h('div', null, place('Full'), place('Short')));
      window.app = app;`,
    ...packageFiles('Full', {}, view('100%')),
    ...packageFiles('Short', {}, view('30px')),
  });
  await app.build();
  site.mount('/', app.dist);
  await openHost(page, site.origin);
  await expect(page.locator('#Full p')).toHaveAttribute('data-measured', '400');
  await expect(page.locator('#Full p')).toHaveCSS('height', '400px');
  await expect(page.locator('#Short p')).toHaveCSS('height', '30px');
  const footerTop = (section) => section.lastChild.offsetTop - section.offsetTop;
  expect(await page.locator('#Short').evaluate(footerTop)).toBe(30);
});
