import { expect, test } from '../support/test.js';
import { controller, load, logOf, publish, start } from './publish.js';

const withControllers = (controllers, more = '') => ({ js: `export default { controllers: { ${controllers} }, ${more} }` });

test.beforeEach(({ open }) =>
  open('<main id="app"><button class="inside">Inside</button></main><button class="outside">Outside</button>'),
);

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
