import { expect, test } from '../support/test.js';
import { controller, load, logOf, MANIFEST, publish, start } from './publish.js';

const withControllers = (controllers, more = '') => ({ js: `export default { controllers: { ${controllers} }, ${more} }` });

test.beforeEach(async ({ page, open }) => {
  await open('<main id="app"><button class="inside">Inside</button></main><button class="outside">Outside</button>');
  await page.evaluate(() => {
    // Each hook ends a task later, so a hook that is not awaited changes the order.
    window.step = async (text) => log.push(await new Promise((resolve) => setTimeout(resolve, 0, text)));
    window.logging = (name) =>
      class {
        init = () => step(`init ${name}`);
        launch = () => step(`launch ${name}`);
        destroy = () => log.push(`destroy ${name}`);
      };
  });
});

test('start-up hooks run in order, once, and latecomers start at once', async ({ page, site }) => {
  publish(site, {
    Early: withControllers(`E: logging('Early')`),
    Late: withControllers(`A: logging('Late A'), B: logging('Late B')`),
  });
  await page.evaluate(async (manifest) => {
    const app = new Application({
      controllers: { One: logging('One'), Unused: lazy(async () => logging('Unused')) },
      profiles: [
        { name: 'phone', isActive: () => false, launch: () => step('profile phone') },
        { name: 'tablet', isActive: () => true, launch: () => step('profile tablet') },
        { name: 'desktop', launch: () => step('profile desktop') },
      ],
      launch: () => step('application'),
    });
    Package.configure({ manifest, application: app });
    await app.addController('Two', logging('Two'));
    await Package.load('Early');
    await Promise.all([app.launch(), app.launch()]);
    await app.addController('Three', logging('Three'));
    await Package.load('Late');
    app.destroy();
  }, MANIFEST);
  expect((await logOf(page)).join(', ')).toBe(
    'init Early, init One, init Two, profile tablet, application, launch Early, launch One, launch Two, ' +
      'init Three, launch Three, init Late A, init Late B, launch Late A, launch Late B, ' +
      'destroy Late B, destroy Late A, destroy Three, destroy Two, destroy One, destroy Early',
  );
});

test('control hears elements made later, within the root, until the application goes', async ({ page }) => {
  await page.evaluate(async () => {
    class Main {
      init(context) {
        context.control({
          button: { click: (event, button) => log.push(`${event.type} ${button.className}`) },
          input: { focus: (event) => log.push(event.type) },
        });
        log.push(context.ref('button').className, context.ref('.outside'));
      }
    }
    window.app = new Application({ root: '#app', controllers: { Main } });
    await app.launch();
    const later = Object.assign(document.createElement('button'), { className: 'later' });
    later.append(Object.assign(document.createElement('b'), { textContent: 'Later' }));
    document.querySelector('#app').append(later, document.createElement('input'));
  });
  for (const selector of ['.inside', '.outside', '.later b', 'input']) await page.click(selector);
  await page.evaluate(() => app.destroy());
  await page.click('.inside');
  expect(await logOf(page)).toEqual(['inside', null, 'click inside', 'click later', 'focus']);
});

test('a lazy controller is fetched and made on first use, once', async ({ page, site }) => {
  site.put({ '/packages/editor.js': `export default ${controller('Editor')}` });
  publish(site, { A: withControllers(`Editor: lazy(() => import('./editor.js'))`) });
  await start(page);
  await load(page, 'A');
  expect(site.asked('/packages/editor.js')).toEqual([]);
  const isSame = await page.evaluate(async () => {
    const [first, second] = await Promise.all([app.getController('A:Editor'), app.getController('A:Editor')]);
    return first === second && first === (await app.getController('A:Editor'));
  });
  expect(isSame).toBe(true);
  expect(await logOf(page)).toEqual(['init Editor', 'launch Editor']);
  expect(site.asked('/packages/editor.js')).toHaveLength(1);
});

test('a lazy controller that failed to arrive is asked for again', async ({ page }) => {
  const outcomes = await page.evaluate(async () => {
    let attempts = 0;
    const app = new Application({
      controllers: { Editor: lazy(async () => (attempts++ ? logging('Editor') : Promise.reject(new Error('lost')))) },
    });
    await app.launch();
    return [(await outcome(app.getController('Editor'))).message, await outcome(app.getController('Editor'))];
  });
  expect(outcomes).toEqual(['lost', 'ok']);
});

test('controllers may ask for each other while they start', async ({ page, site }) => {
  const asks = (name, other) =>
    controller(name, { init: `await context.getController('${other}'); log.push('${name} has ${other}')` });
  publish(site, {
    A: withControllers(`One: ${asks('One', 'Two')}, Two: ${controller('Two', { launch: `await context.getController('One')` })}`),
  });
  await start(page);
  expect(await load(page, 'A')).toBe('ok');
  expect(await logOf(page)).toEqual(['init One', 'init Two', 'One has Two', 'launch One', 'launch Two']);
});

test('stores are made on first use and shared, and a short name means the own package', async ({ page, site }) => {
  const stores = (name) => `stores: { Items: () => (log.push('make ${name}'), ['${name}']), Unused: () => log.push('unused') }`;
  const init = `log.push(context.getStore('Items')[0], context.getStore('Auth:Items')[0]); window.seen = context.getStore('Auth:Items')`;
  publish(site, {
    Auth: withControllers('', stores('Auth')),
    Users: { requires: ['Auth'], ...withControllers(`U: ${controller('U', { init })}`, stores('Users')) },
  });
  await start(page);
  await load(page, 'Users');
  expect(await page.evaluate(() => seen === app.getStore('Auth:Items'))).toBe(true);
  expect(await logOf(page)).toEqual(['init U', 'make Users', 'make Auth', 'Users', 'Auth', 'launch U']);
});

test("an error in one package's handler or clean-up is reported, and stops no other", async ({ page, site }) => {
  const listens = (react) => `
    context.on('saved', (id) => ${react}('bus ' + id));
    context.control({ '.inside': { click: async () => ${react}('click') } });
    context.onDispose(() => log.push('dispose'));
    context.onDispose(() => ${react}('clean-up'));
    window.emit = context.emit;`;
  publish(site, {
    Bad: withControllers(`B: ${controller('B', { init: listens('((text) => { throw new Error(text) })') })}`),
    Good: withControllers(`G: ${controller('G', { init: listens('log.push') })}`),
  });
  await start(page);
  for (const name of ['Bad', 'Good']) await load(page, name);
  await page.evaluate(() => ((log.length = 0), emit('saved', 7)));
  await page.click('.inside');
  await page.evaluate(() => Package.unload('Bad'));
  expect(await logOf(page)).toEqual(['bus 7', 'click', 'destroy B', 'dispose']);
  const errors = await page.evaluate(() => events.filter(({ type }) => type === 'error'));
  expect(errors).toEqual(
    ['bus 7', 'click', 'clean-up'].map((text) => ({ type: 'error', package: 'Bad', message: expect.stringContaining(text) })),
  );
});

test('an unknown name gets an error that lists what exists', async ({ page, site }) => {
  publish(site, { A: withControllers(`List: class {}, Editor: class {}`, 'stores: { Users: () => 1 }') });
  await start(page);
  await load(page, 'A');
  const messages = await page.evaluate(() =>
    Promise.all(
      [
        () => app.getController('A:Editr'),
        () => app.getController('A:constructor'),
        () => app.getStore('A:Groups'),
        () => app.getStore('B:Users'),
        () => new Application({ root: '#ap' }).launch(),
        () => app.addController('Main', class {}).then(() => app.addController('Main', class {})),
      ].map(async (call) => (await outcome(Promise.resolve().then(call))).message),
    ),
  );
  const patterns = [
    /"A".*"Editr".*List, Editor.*"Editor"/,
    /"constructor".*List, Editor/,
    /"Groups".*Users/,
    /"B:Users".*: A\)/,
    /"#ap".*#app/,
    /"Main" already/,
  ];
  expect(messages).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
  expect(await page.evaluate(() => app.getStore('A:Users'))).toBe(1);
});

test('a lazy module without a default export is named', async ({ page, site }) => {
  site.put({ '/packages/editor.js': 'export class Editor {}' });
  publish(site, { A: withControllers(`Editor: lazy(() => import('./editor.js'))`) });
  await start(page);
  await load(page, 'A');
  const { message } = await page.evaluate(() => outcome(app.getController('A:Editor')));
  expect(message).toMatch(/"A".*"Editor".*default export/);
});

test('a component in the place of a view is refused, with the helper to wrap it in', async ({ page, site }) => {
  const js = `export const views = { React: () => ({ $$typeof: Symbol.for('react.element') }), Vue: { render() {} } };`;
  publish(site, { A: { js, routes: { '/react': 'React', '/vue': 'Vue' } } });
  await start(page);
  await page.evaluate(() => void (window.router = createRouter({ outlet: '#app' })));
  for (const name of ['react', 'vue']) {
    await page.evaluate((name) => router.navigate(`/${name}`), name);
    await expect(page.locator('[data-lading-error=registration]')).toContainText(new RegExp(`"A": "${name}".*${name}View`, 'i'));
  }
});

test('a "global" without the type "script" gets a warning', async ({ page, site }) => {
  publish(site, { A: { global: 'A' }, B: { global: 'B', type: 'script', js: 'var B = {}' } });
  await start(page);
  expect([await load(page, 'A'), await load(page, 'B')]).toEqual(['ok', 'ok']);
  const warnings = await page.evaluate(() => events.filter(({ type }) => type === 'warning'));
  expect(warnings).toMatchObject([{ package: 'A', message: expect.stringContaining('"type": "script"') }]);
});

test('any object with register can be the application', async ({ page, site }) => {
  publish(site, { A: { meta: { title: 'First' } } });
  await page.evaluate(async (manifest) => {
    const register = async ({ name, exports, meta, signal }) => {
      await step([name, exports.name, meta.title].join());
      signal.onabort = () => log.push('aborted');
    };
    Package.configure({ manifest, application: { register } });
    await Package.load('A');
    log.push('loaded');
    await Package.unload('A');
  }, MANIFEST);
  expect(await logOf(page)).toEqual(['run A', 'A,A,First', 'loaded', 'aborted']);
});
