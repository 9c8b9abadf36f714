// A kept view and what is nested in it follow each other's life cycles.
import fc from 'fast-check';
import { MANIFEST, publish } from '../core/publish.js';
import { expect, onEveryEngine } from './harness/suite.js';

/** A view with a heading, and perhaps a slot. `live` counts its mounts that have not been undone. */
const view = (name, slot) => `Main(element) {
  live.${name} = (live.${name} ?? 0) + 1;
  element.append(Object.assign(document.createElement('h2'), { textContent: '${name}' }));
  const stop = ${slot ? `bindSlot(element.appendChild(document.createElement('div')), '${slot}')` : 'null'};
  return () => (live.${name}--, stop?.());
}`;

/** The page holds two cards, and the first card holds a third. The page's handler needs its view. */
const NESTED = {
  Page: {
    routes: ['/page'],
    js: `export default { views: { ${view('Page', 'cards')} }, controllers: { Routes: class {
      init(context) { context.route('/page', () => log.push(context.ref('[data-lading-package=Page] h2') ? 'handled' : 'too early')); }
    } } };`,
  },
  A: { slots: { cards: { view: 'Main' } }, js: `export const views = { ${view('A', 'inner')} };` },
  B: { slots: { cards: { view: 'Main', meta: { title: 'Balance' } } }, js: `export const views = { ${view('B')} };` },
  C: { slots: { inner: { view: 'Main' } }, js: `export const views = { ${view('C')} };` },
};
const NAMES = Object.keys(NESTED);
const ALL = 'Page,A,C,B';

/** Starts a router, whose own view is at `/home`. */
async function open(tab, at, body = '') {
  await tab.open({ at, body });
  await tab.run(() => {
    window.live = {};
    window.app = new Application({ views: { Home: (element) => element.append('Home') } });
    Package.configure({ manifest: '/packages/manifest.json', application: app, retries: 0 });
    window.router = createRouter({ outlet: '#app', routes: { '/home': 'Home' }, prefetch: false });
    window.retry = (within = '') => $(`${within} [data-lading-action=retry]`).click();
    return app.launch();
  });
}

const textsOf = (tab, selector) =>
  tab.run((selector) => [...document.querySelectorAll(selector)].map((one) => one.textContent).join(), selector);
const expectTexts = (tab, selector) => expect.poll(() => textsOf(tab, selector), { intervals: [20] });
const go = (tab, path) => tab.run((path) => router.navigate(path), path);

onEveryEngine((test) => {
  test('cards that arrive while their view is left show when it returns', async ({ site, tab }) => {
    publish(site, NESTED);
    const release = site.hold('/packages/A.js');
    await open(tab, '/page');
    await expectTexts(tab, 'h2').toBe('Page,B');
    await go(tab, '/home');
    release();
    await tab.run(async () => void (await Package.load('A'), await Package.unload('B'), await Package.load('B')));
    await go(tab, '/page');
    await expectTexts(tab, 'h2').toBe(ALL);
  });

  test('the handlers of a package that is loaded again run after its view is mounted', async ({ site, tab }) => {
    publish(site, NESTED);
    await open(tab, '/page');
    await expectTexts(tab, 'h2').toBe(ALL);
    await tab.run(async () => void (await Package.unload('Page'), await Package.load('Page')));
    await expectTexts(tab, 'h2').toBe(ALL);
    expect(await tab.run(() => log)).toEqual(['handled', 'handled']);
  });

  test('a failed card says which it is', async ({ site, tab }) => {
    publish(site, NESTED);
    site.fail(/[BC]\.js/, { status: 403 });
    await open(tab, '/page');
    await expectTexts(tab, '[role=alert] strong').toBe('C could not be shown.,Balance could not be shown.');
    await tab.run(() => (Package.configure({ messages: { cardFailed: (title) => `${title} fehlt.` } }), retry()));
    await expectTexts(tab, '[role=alert] strong').toBe('C fehlt.,Balance could not be shown.');
  });

  for (const [place, routes] of Object.entries({ 'a view': ['/lazy'], 'no view': [] })) {
    test(`a load that fails in the handler of a route with ${place} shows the panel`, async ({ site, tab }) => {
      const js = `export default { views: { Main() {} }, controllers: {
        Routes: class { init(context) { context.route('/lazy', () => context.getController('Late').then(() => log.push('done'))); } },
        Late: lazy(() => Package.load('Part').then(() => class {})),
      } };`;
      publish(site, { Lazy: { routes, js }, Part: { js: 'export {};' } });
      const mend = site.fail('/packages/Part.js', { status: 403 });
      await open(tab, '/home');
      await tab.run(() => Package.load('Lazy').then(() => router.navigate('/lazy')));
      await expectTexts(tab, '[data-lading-error=forbidden] button').toBe('Retry');
      mend();
      await tab.run(() => retry());
      await expect.poll(() => tab.run(() => [log, !!$('[role=alert]')])).toEqual([['done'], false]);
    });
  }

  for (const pressed of ['#app', '#slot', '#panel']) {
    test(`without a manifest every place says so, and Retry in ${pressed} fills them all`, async ({ site, tab }) => {
      publish(site, NESTED);
      const mend = site.fail(MANIFEST, { status: 500 });
      const tabs = '<div id="tabs"><button role="tab" aria-controls="panel" aria-selected="true">x</button></div>';
      await open(tab, '/page', `${tabs}<div id="panel"></div><div id="slot" style="position: fixed; top: 0"></div>`);
      await tab.run(() => void (bindSlot('#slot', 'inner'), bindTabs('#tabs')));
      await expectTexts(tab, '[role=alert] button').toBe('Retry,Retry,Retry');
      mend();
      await tab.run((within) => retry(within), pressed);
      await expectTexts(tab, 'h2,[role=alert]').toBe(`${ALL},C`);
    });
  }

  test("the host's own view shows under a notice until the manifest arrives", async ({ site, tab }) => {
    publish(site, NESTED);
    const mend = site.fail(MANIFEST, { status: 500 });
    await open(tab, '/home');
    await expectTexts(tab, '#app strong,[data-lading-view]').toBe('Part of this page could not be loaded.,Home');
    mend();
    await tab.run(() => retry());
    await expectTexts(tab, '#app').toBe('Home');
    // The manifest that was read still serves.
    site.fail(MANIFEST, { status: 500 });
    await tab.run(() => outcome(Package.refresh()));
    expect(await textsOf(tab, '#app')).toBe('Home');
  });

  test('a modal dialog is closed when its view is left', async ({ site, tab }) => {
    publish(site, NESTED);
    await open(tab, '/page');
    await expectTexts(tab, 'h2').toBe(ALL);
    await tab.run(() => {
      const root = $('[data-lading-package=C] h2').attachShadow({ mode: 'open' });
      (window.dialog = root.appendChild(document.createElement('dialog'))).showModal();
    });
    await go(tab, '/home');
    await go(tab, '/page');
    expect(await tab.run(() => [dialog.isConnected, dialog.open])).toEqual([true, false]);
  });

  test('a click is routed through slots and shadow roots', async ({ site, tab }) => {
    publish(site, NESTED);
    await open(tab, '/home', '<p><b>slotted</b></p><a href="/home"><span></span></a>');
    const routed = await tab.run(() => {
      const link = Object.assign(document.createElement('a'), { href: '/page' });
      $('p').attachShadow({ mode: 'open' }).appendChild(link).append(document.createElement('slot'));
      const icon = $('a span').attachShadow({ mode: 'open' }).appendChild(document.createElement('i'));
      const seen = [];
      addEventListener('click', (event) => (seen.push(event.defaultPrevented), event.preventDefault()));
      icon.click();
      $('b').click();
      return seen;
    });
    expect(routed).toEqual([true, true]);
    await expectTexts(tab, 'h2').toBe(ALL);
  });

  const step = fc.tuple(
    fc.constantFrom('leave', 'return', 'hold', 'release', 'fail', 'mend', 'unload', 'load', 'swap', 'deploy', 'retry'),
    fc.constantFrom(...NAMES),
  );
  fc.sample(fc.array(step, { minLength: 14, maxLength: 14 }), { seed: 23, numRuns: 12 }).forEach((steps, run) => {
    test(`no place stays blank after sequence ${run}`, async ({ site, tab }) => {
      const story = steps.map((one) => one.join(' ')).join(', ');
      const [holds, faults] = [[], []];
      const lift = (rules) => rules.splice(0).forEach((undo) => undo());
      const filesOf = (name) => new RegExp(`/${name}-\\d+\\.js`);
      const unloaded = new Set();
      let build = 0;

      function deploy() {
        site.fail(new RegExp(`-${build++}\\.js`), { status: 404 });
        const packages = NAMES.map((name) => [name, { ...NESTED[name], js: `${name}-${build}.js` }]);
        for (const [name, { js }] of packages) site.put({ [`/packages/${js}`]: NESTED[name].js });
        site.put({ [MANIFEST]: { packages: Object.fromEntries(packages) } });
      }
      const unload = (name) => (unloaded.add(name), tab.run((name) => outcome(Package.unload(name)), name));
      const load = (name) => (unloaded.delete(name), tab.run((name) => void outcome(Package.load(name, { mask: false })), name));
      const actions = {
        leave: () => go(tab, '/home'),
        return: () => tab.run(() => void router.navigate('/page')),
        hold: (name) => holds.push(site.hold(filesOf(name))),
        release: () => lift(holds),
        fail: (name) => faults.push(site.fail(filesOf(name), { status: 403 })),
        mend: () => lift(faults),
        unload,
        load,
        swap: (name) => unload(name).then(() => load(name)),
        deploy,
        retry: () => tab.run(() => $('[data-lading-action=retry]')?.click()),
      };

      deploy();
      await actions.hold(steps[0][1]);
      await open(tab, '/page');
      for (const [action, name] of steps) {
        await actions[action](name);
        // A slot begins, and a view resumes, with a frame.
        await tab.run(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))));
      }
      lift(holds);
      for (const name of [...unloaded]) await load(name);
      await go(tab, '/page');
      const blanks = () => tab.run(() => document.querySelectorAll('#app:empty,#app div:empty,[inert]').length);
      await expect.poll(blanks, { message: story, intervals: [20] }).toBe(0);

      lift(faults);
      const retried = () => actions.retry().then(() => textsOf(tab, 'h2,[role=alert]'));
      await expect.poll(retried, { message: story, intervals: [20] }).toBe(ALL);
      expect(await tab.run(() => live), story).toEqual({ Page: 1, A: 1, B: 1, C: 1 });
      expect(await tab.run(() => log), story).not.toContain('too early');
    });
  });
});
