// Tabs in a real page: loading, kept views, arrow keys and failures.
import { controller, FILES, publish } from '../core/publish.js';
import { expect, onEveryEngine } from './harness/suite.js';
import { visit } from './harness/user.js';

const RETRY = '[data-lading-action=retry]';
const field = (name) => `[aria-label="${name} field"]`;
const tabHtml = (name, panel, attributes = '') =>
  `<button role="tab" id="tab-${name}" aria-controls="${panel}" data-package="${name}" ${attributes}>${name}${attributes.includes('closable') ? '<i data-close>x</i>' : ''}</button>`;
const panelHtml = (id, content = '') => `<div role="tabpanel" id="${id}" style="min-height: 120px">${content}</div>`;
const HOME = '<button role="tab" id="tab-Home" aria-controls="home" aria-selected="true">Home</button>';

const LAYOUTS = {
  'a panel each': (attributes) =>
    `<div role="tablist">${HOME}${[...'ABC'].map((name) => tabHtml(name, name, attributes)).join('')}</div>${panelHtml('home', 'Welcome')}${[...'ABC'].map((name) => panelHtml(name)).join('')}`,
  'one panel': (attributes) =>
    `<div role="tablist">${HOME}${[...'ABC'].map((name) => tabHtml(name, 'center', attributes)).join('')}</div>${panelHtml('home', 'Welcome')}${panelHtml('center')}`,
};

const bind = (tab) =>
  tab.run(async () => {
    await Promise.all([start(), Package.ready]);
    window.unbind = bindTabs('[role=tablist]', { prefetch: false });
  });

onEveryEngine((test) => {
  test.beforeEach(({ site }) => publish(site, { A: {}, B: {}, C: {} }));

  for (const [layout, html] of Object.entries(LAYOUTS)) {
    test.describe(layout, () => {
      test('loads on first activation, mounts once and keeps the state', async ({ tab, site }) => {
        const user = await visit(tab, { body: html() });
        await bind(tab);
        expect(site.asked(FILES)).toEqual([]);
        await user.click('#tab-A');
        await user.fill(field('A'), 'kept');
        await user.click('#tab-B');
        await user.sees('h2').toEqual(['B screen']);
        await user.click('#tab-Home');
        await user.sees('[role=tabpanel]').toEqual(['Welcome']);
        await user.click('#tab-A');
        await user.sees(`[role=tabpanel][aria-labelledby=tab-A] ${field('A')}`, 'value').toEqual(['kept']);
        await user.sees('[role=tab][aria-selected=true]').toEqual(['A']);
        await tab.run(() => unbind());
        await user.click('#tab-C');
        expect(await user.log()).toEqual([
          'run A',
          'mount A',
          'run B',
          'mount B',
          expect.stringMatching(/^unmount/),
          expect.stringMatching(/^unmount/),
        ]);
        expect(site.asked(FILES)).toHaveLength(2);
      });

      test('a view behind another keeps its scroll position, and can still be found', async ({ tab }) => {
        const user = await visit(tab, {
          body: `<style>h2 { height: 20px; overflow: auto; line-height: 200px }</style>${html()}`,
        });
        await bind(tab);
        await user.click('#tab-A');
        await tab.run(async () => void ((await reach('h2')).scrollTop = 70));
        await user.click('#tab-B');
        await user.sees('h2').toEqual(['B screen']);
        await user.count('[data-lading-package=A]').toBe(1);
        await user.click('#tab-A');
        await user.sees('h2', 'scrollTop').toEqual([70]);
      });

      test('the latest click wins, and a slow package holds up no other', async ({ tab, site }) => {
        const user = await visit(tab, { body: html() });
        await bind(tab);
        const release = site.hold('/packages/A.js');
        await user.click('#tab-A');
        await user.sees('[data-lading-mask]').toHaveLength(1);
        await user.click('#tab-B');
        await user.fill(field('B'), 'usable');
        await user.count('[data-lading-mask]').toBe(0);
        await user.click('#tab-A');
        release();
        await user.sees('h2').toEqual(['A screen']);
        await user.count('[data-lading-mask], [inert]').toBe(0);
        expect(await user.log()).toEqual(['run B', 'mount B', 'run A', 'mount A']);
      });

      test('a package that arrives after the user has left does not show', async ({ tab, site }) => {
        const user = await visit(tab, { body: html() });
        await bind(tab);
        const release = site.hold('/packages/A.js');
        await user.click('#tab-A');
        await user.click('#tab-B');
        await user.sees('h2').toEqual(['B screen']);
        release();
        await user.load('A');
        await user.sees('h2').toEqual(['B screen']);
        expect(await user.log()).not.toContain('mount A');
      });

      test('closing a tab unloads its package, and selects a neighbour', async ({ tab }) => {
        const user = await visit(tab, { body: html('data-closable="unload"') });
        await bind(tab);
        await user.focus('#tab-A');
        await user.press('Enter');
        await user.sees('h2').toEqual(['A screen']);
        await user.click('#tab-A [data-close]');
        await user.sees('h2').toEqual(['B screen']);
        await user.focus('#tab-B');
        await user.press('Delete');
        await user.sees('h2').toEqual(['C screen']);
        await user.isOn('#tab-C').toBe(true);
        expect(await tab.run(() => [...'ABC'].map(Package.status))).toEqual(['idle', 'idle', 'loaded']);
        expect(await user.log()).toEqual(expect.arrayContaining(['unmount A', 'unmount B']));
      });
    });
  }

  test('arrows move the focus past disabled tabs, and Enter or Space activates', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    await tab.run(() => ($('#tab-B').ariaDisabled = 'true'));
    await bind(tab);
    await user.focus('[role=tab][tabindex="0"]');
    for (const [key, name] of Object.entries({ ArrowLeft: 'C', ArrowRight: 'Home', End: 'C', Home: 'Home' })) {
      await user.press(key);
      await user.isOn(`#tab-${name}`).toBe(true);
    }
    for (const key of ['ArrowRight', 'ArrowRight']) await user.press(key);
    expect(site.asked(FILES)).toEqual([]);
    await user.press(' ');
    await user.sees('h2').toEqual(['C screen']);
  });

  test('a failure shows in the panel, and Retry mends it', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    await bind(tab);
    const mend = site.fail('/packages/A.js', { status: 403 });
    await user.click('#tab-A');
    await user.sees('#A [role=alert][data-lading-error=forbidden]').toHaveLength(1);
    await user.click(RETRY);
    await user.isOn(RETRY).toBe(true);
    mend();
    await user.click(RETRY);
    await user.text('#A').toBe('A screen');
    await user.isOn('#A').toBe(true);
  });

  test('an unknown or throwing view fails in place, as text', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    publish(site, {
      A: { js: `export default { views: { Main() { throw new Error('<img src=x onerror="log.push(1)">') } } }` },
      B: {},
      C: {},
    });
    await tab.run(() => ($('#tab-B').dataset.view = 'Detail'));
    await bind(tab);
    await user.click('#tab-A');
    await user.sees('[role=alert]').toEqual([expect.stringContaining('<img src=x onerror=')]);
    await user.count('img').toBe(0);
    await user.click('#tab-B');
    await user.sees('[role=alert]').toEqual([expect.stringMatching(/"B".*"Detail".*views \(Main\)/)]);
    await user.click('#tab-C');
    await user.sees('h2').toEqual(['C screen']);
  });

  test('a lazy view is fetched when it is first shown, under a mask', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    site.put({ '/packages/view.js': `export default (element) => element.append('Lazy view')` });
    publish(site, {
      A: { js: `export default { controllers: { A: ${controller('A')} }, views: { Main: lazy(() => import('./view.js')) } }` },
    });
    await bind(tab);
    await user.load('A');
    expect(site.asked('/packages/view.js')).toEqual([]);
    const release = site.hold('/packages/view.js');
    await user.click('#tab-A');
    await user.sees('[data-lading-mask]').toHaveLength(1);
    release();
    await user.text('#A').toBe('Lazy view');
    await user.count('[data-lading-mask]').toBe(0);
  });

  test('no mask stays when the panel is removed during the load', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    await bind(tab);
    const release = site.hold('/packages/A.js');
    await user.click('#tab-A');
    await user.sees('[data-lading-mask]').toHaveLength(1);
    await tab.run(() => $('#A').remove());
    await user.sees('[data-lading-mask]').toEqual([]);
    release();
    await user.load('A');
    await user.count('[data-lading-mask]').toBe(0);
    expect(await user.log()).toEqual(['run A']);
  });

  test('a loaded package shows again within the same task, with no mask and no request', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    await bind(tab);
    for (const name of 'AB') {
      await user.click(`#tab-${name}`);
      await user.sees('h2').toEqual([`${name} screen`]);
    }
    const seen = await tab.run(() => {
      document.querySelector('#tab-A').click();
      return [document.querySelector('#A h2').checkVisibility(), document.querySelectorAll('[data-lading-mask], [inert]').length];
    });
    expect(seen).toEqual([true, 0]);
    expect(site.asked(FILES)).toHaveLength(2);
  });

  test('a swap that fails shows the failure where the view was', async ({ tab, site }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    publish(site, { A: { css: '' } });
    await bind(tab);
    await user.click('#tab-A');
    await user.sees('h2').toEqual(['A screen']);
    publish(site, {
      A: {
        version: '2.0.0',
        js: `export default { controllers: { A: ${controller('A', { init: 'if (!window.mended) throw 1' })} }, views: { Main: (element) => element.append('New') } }`,
      },
    });
    await tab.run(() => Package.refresh().then(() => Package.unload('A')));
    await user.load('A');
    await user.errors().toEqual(['registration']);
    await tab.run(() => (window.mended = true));
    await user.click(RETRY);
    await user.text('#A').toBe('New');
  });

  test('a view comes back when its package is swapped', async ({ tab }) => {
    const user = await visit(tab, { body: LAYOUTS['a panel each']() });
    await bind(tab);
    await user.click('#tab-A');
    await user.fill(field('A'), 'old');
    await tab.run(() => Package.unload('A'));
    await user.text('#A').toBe('');
    await user.load('A');
    await user.sees(field('A'), 'value').toEqual(['']);
  });
});
