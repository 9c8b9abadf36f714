import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { DROP_IN, expect, fileOf, FRAMEWORKS, test } from './extjs.js';
import { complaintsOf, copyProject } from './support.js';

const logOf = (page) => page.evaluate(() => log);
const retry = (page) => page.getByRole('button', { name: 'Retry' }).click();
const maskOf = (page, name) => page.getByText(`Loading ${name}…`).filter({ visible: true });

for (const toolkit of ['classic', 'modern']) {
  test.describe(`the example, on the ${toolkit} toolkit`, () => {
    const tab = (page, title) => page.locator('.x-tab', { hasText: title }).click();
    const users = (page) => page.locator('.users');
    let address;
    test.beforeEach(({ site }) => {
      for (const folder of ['examples', 'dist']) site.mount(`/${folder}/`, path.join(ROOT, folder));
      address = `${site.origin}/examples/extjs/${toolkit === 'classic' ? 'index' : 'modern'}.html`;
    });

    test('masks a tab on first activation, and adds its view once', async ({ page, site }) => {
      const complaints = complaintsOf(page);
      const release = site.hold(/Users\.js/);
      await page.goto(address);
      await expect(page.getByText('Unload Users')).toBeVisible();
      expect(site.asked(/extjs\/resources/)).toEqual([]);
      await tab(page, 'Users');
      await expect(maskOf(page, 'Users')).toBeVisible();
      release();
      await expect(page.getByText('Grace')).toBeVisible();
      await expect(maskOf(page, 'Users')).toHaveCount(0);
      expect((await users(page).boundingBox()).height).toBeGreaterThan(600);
      const id = await users(page).getAttribute('id');
      await tab(page, 'Notes');
      await page.getByLabel('Notes of Ada').fill('kept');
      await tab(page, 'Users');
      await expect(users(page)).toHaveId(id);
      await tab(page, 'Notes');
      await expect(page.getByLabel('Notes of Ada')).toHaveValue('kept');
      expect(complaints).toEqual([]);
    });

    test("holds a deep link until its package is in, and runs the package's own route", async ({ page, site }) => {
      const release = site.hold(/Users\.js/);
      await page.goto(`${address}#users/2`);
      await expect(maskOf(page, 'Users')).toBeVisible();
      await expect(page.getByText('Unload Users')).toBeVisible();
      release();
      await expect(page).toHaveTitle('User Alan');
      await expect(page.getByText('Grace')).toBeVisible();
      await expect(maskOf(page, 'Users')).toHaveCount(0);
    });

    test('offers a retry for a deep link that failed', async ({ page, site }) => {
      const mend = site.fail(/Users\.js/, { status: 403 });
      await page.goto(`${address}#users/1`);
      await expect(page.getByRole('dialog').getByRole('alert')).toHaveAttribute('data-lading-error', 'forbidden');
      await expect(maskOf(page, 'Users')).toHaveCount(0);
      mend();
      await retry(page);
      await expect(page).toHaveTitle('User Grace');
      await expect(page.locator('dialog')).toHaveCount(0);
    });

    test('shows the rows of a grid whose package was loaded before', async ({ page }) => {
      await page.goto(address);
      await expect(page.getByText('Unload Users')).toBeVisible();
      await page.evaluate(() => Ext.Package.load('Users'));
      await tab(page, 'Users');
      await expect(page.getByText('Grace')).toBeVisible();
    });

    test('survives fast switching', async ({ page, site }) => {
      const release = site.hold(/Users\.js/);
      await page.goto(address);
      await expect(page.getByText('Unload Users')).toBeVisible();
      // With or without Lading, the end of one slide hides the card that a quick switch has just shown.
      if (toolkit === 'modern') await page.evaluate(() => void Ext.getCmp('tabs').getLayout().setAnimation(null));
      for (const title of ['Users', 'Orders', 'Users', 'Orders']) await tab(page, title);
      await expect(page.getByText('No open orders')).toBeVisible();
      release();
      await page.waitForFunction(() => Ext.Package.isLoaded('Users'));
      await expect(page.getByText('No open orders')).toBeVisible();
      await tab(page, 'Users');
      await expect(page.getByText('Grace')).toBeVisible();
      await expect(maskOf(page, 'Users')).toHaveCount(0);
      expect(await page.evaluate(() => Ext.ComponentQuery.query('grid').length)).toBe(1);
      expect(site.asked(/Users\.js/)).toHaveLength(1);
    });

    test('unmasks after a failure, and retries', async ({ page, site }) => {
      const mend = site.fail(/Model\.js/, { status: 403 });
      await page.goto(address);
      await tab(page, 'Users');
      await expect(page.locator('[data-lading-error=forbidden]')).toContainText('Package "Model"');
      await expect(maskOf(page, 'Users')).toHaveCount(0);
      mend();
      await retry(page);
      await expect(page.getByText('Grace')).toBeVisible();
      await expect(page.locator('[data-lading-error]')).toHaveCount(0);
    });

    test('removes the view, styles and controller on unload, and loads again', async ({ page }) => {
      const counts = () => page.evaluate(() => [Ext.ComponentQuery.query('grid').length, Shop.app.controllers.length]);
      await page.goto(address);
      await tab(page, 'Users');
      await expect(page.getByText('Grace')).toBeVisible();
      expect(await counts()).toEqual([1, 2]);
      await tab(page, 'Home');
      await page.getByText('Unload Users').click();
      await expect.poll(counts).toEqual([0, 1]);
      await expect(page.locator('link[href*="Users.css"]')).toHaveCount(0);
      await tab(page, 'Users');
      await expect(users(page)).toHaveCSS('border-left-color', 'rgb(0, 128, 128)');
      expect(await counts()).toEqual([1, 2]);
    });
  });

  test(`a built React package shows in a ${toolkit} tab that is active from the start`, async ({ page, site, openExt }) => {
    const project = await copyProject('examples/vue');
    await project.build();
    site.mount('/built/', project.dist);
    await openExt({}, { toolkit });
    await page.evaluate(() => {
      Lading.Package.configure({ manifest: '/built/packages/manifest.json', application: Lading.extApplication() });
      const items = [{ title: 'Reports', pkg: 'Reports', pkgProps: { year: 2025, onNext: () => log.push('next') } }];
      Ext.define('Shop.view.Tabs', { extend: 'Ext.tab.Panel', plugins: 'packagetabs', items });
      Ext.application({ name: 'Shop', mainView: 'Shop.view.Tabs' });
    });
    await expect(page.getByRole('heading')).toHaveText('Report 2025');
    await page.getByRole('button', { name: 'Next year' }).click();
    expect(await logOf(page)).toEqual(['next']);
    await page.evaluate(() => Ext.ComponentQuery.query('tabpanel')[0].destroy());
    await expect(page.getByRole('heading')).toHaveCount(0);
    await project.remove();
  });
}

test.describe('the adapter', () => {
  const controller = (name, members = '') => `Ext.define('${name}', {
    extend: 'Ext.app.Controller',
    init() { log.push('init ' + this.$className); },
    onLaunch() { log.push('launch ' + this.$className); },
    destroy() { log.push('destroy ' + this.$className); this.callParent(); },
    listen: { global: { ping() { log.push('ping ' + this.$className); } } },
    ${members}
  });`;
  const members = (namespace) => `
    Ext.define('${namespace}.model.Item', { extend: 'Ext.data.Model', entityName: '${namespace}.Item' });
    Ext.define('${namespace}.store.Items', { extend: 'Ext.data.Store' });
    Ext.define('${namespace}.view.List', { extend: 'Ext.Component' });`;
  const SHORT_NAMES = `stores: ['Items'], views: ['List'], models: ['Item']`;
  const scripts = ['/ext/build/ext-all-debug.js', DROP_IN, '/app.js'];
  const launch = (page) => page.evaluate(() => void Ext.application({ name: 'Shop', controllers: ['Main'] }));
  const take = (page) => page.evaluate(() => log.splice(0));
  const load = (page, name) => page.evaluate((name) => outcome(Ext.Package.load(name)), name);

  test.beforeEach(({ site }) =>
    site.put({
      '/app.js': `Lading.Package.configure({ application: Lading.extApplication() });
        Ext.app.addNamespaces('Shop'); ${members('Shop')} ${controller('Shop.controller.Main', SHORT_NAMES)}`,
    }),
  );

  test("starts each controller once, in its own namespace and beside the host's of the same name", async ({ page, openExt }) => {
    const code = `${members('Shop.orders')} ${controller('Shop.orders.controller.Main', SHORT_NAMES)} ${controller('Shop.orders.controller.Base')}
      Ext.define('Shop.orders.controller.Edit', { extend: 'Shop.orders.controller.Base' });`;
    await openExt({ Orders: { code } }, { scripts });
    await launch(page);
    await take(page);
    expect(await load(page, 'Orders')).toBe('ok');
    const classes = await page.evaluate(() => {
      const main = Shop.app.getController('Shop.orders.controller.Main');
      main.init(Shop.app);
      main.onLaunch(Shop.app);
      return [main, Shop.app.getController('Main')].flatMap((one) =>
        [one.getItemsStore(), one.getListView(), one.getItemModel()].map(Ext.getClassName),
      );
    });
    expect(classes).toEqual(
      ['Shop.orders', 'Shop'].flatMap((namespace) =>
        ['store.Items', 'view.List', 'model.Item'].map((name) => `${namespace}.${name}`),
      ),
    );
    const [main, edit] = ['Shop.orders.controller.Main', 'Shop.orders.controller.Edit'];
    expect(await take(page)).toEqual(['Orders', `init ${main}`, `init ${edit}`, `launch ${main}`, `launch ${edit}`]);
    await page.evaluate(() => Lading.Package.unload('Orders').then(() => Ext.fireEvent('ping')));
    expect(await take(page)).toEqual([`destroy ${edit}`, `destroy ${main}`, 'ping Shop.controller.Main']);
    await load(page, 'Orders');
    expect(await take(page)).toEqual([`init ${main}`, `init ${edit}`, `launch ${main}`, `launch ${edit}`]);
  });

  test("drops only the call that doubles its own, and runs Sencha Touch's launch in the first application", async ({
    page,
    openExt,
  }) => {
    const code = `Ext.define('Shop.orders.controller.Main', { extend: 'Ext.app.Controller',
      init() { log.push('init'); }, launch(app) { log.push('launch in ' + app.getName()); } });`;
    await openExt({ Orders: { code } }, { scripts });
    await launch(page);
    await page.evaluate(() => void Ext.application({ name: 'Chat' }));
    await take(page);
    await load(page, 'Orders');
    const visit = () => page.evaluate(() => Shop.app.getController('Shop.orders.controller.Main').init());
    await visit();
    expect(await take(page)).toEqual(['Orders', 'init', 'launch in Shop']);
    await visit();
    expect(await take(page)).toEqual(['init']);
  });

  test("starts the active profile's controllers, whose short names ignore a loader path", async ({ page, openExt }) => {
    const code = `${members('Ns')} ${controller('Ns.controller.phone.Main')} ${controller('Ns.controller.tablet.Main', SHORT_NAMES)}`;
    await openExt({ Orders: { code, namespace: 'Ns' } }, { scripts });
    await page.evaluate(() => {
      Ext.Loader.setPath('Ns.controller', 'app/controller');
      for (const name of ['Phone', 'Tablet'])
        Ext.define(`Shop.profile.${name}`, { extend: 'Ext.app.Profile', isActive: () => name === 'Tablet' });
      Ext.application({ name: 'Shop', profiles: ['Phone', 'Tablet'] });
    });
    expect(await load(page, 'Orders')).toBe('ok');
    expect(await take(page)).toEqual(['Orders', 'init Ns.controller.tablet.Main', 'launch Ns.controller.tablet.Main']);
    expect(await page.evaluate(() => Ext.getStore('Items').$className)).toBe('Ns.store.Items');
  });

  test('rolls back when a controller throws, and starts only those that "controllers" lists', async ({ page, openExt }) => {
    const code = `${controller('Shop.orders.controller.A')} ${controller('Shop.orders.controller.Unlisted')}
      Ext.define('Shop.orders.controller.B', { extend: 'Ext.app.Controller', init() { throw new Error('no rights'); } });`;
    await openExt({ Orders: { code, controllers: ['A', 'B'] }, Typo: { controllers: ['Mian'] } }, { scripts });
    await launch(page);
    await take(page);
    expect(await load(page, 'Orders')).toMatchObject({
      code: 'registration',
      message: expect.stringContaining('controller.B" threw "Error: no rights'),
    });
    expect(await take(page)).toEqual(['Orders', 'init Shop.orders.controller.A', 'destroy Shop.orders.controller.A']);
    expect(await page.evaluate(() => Shop.app.controllers.length)).toBe(1);
    expect(await load(page, 'Typo')).toMatchObject({ code: 'registration', message: expect.stringContaining('"Mian"') });
  });

  test('starts and destroys those that a controller\'s own "controllers" lists', async ({ page, openExt }) => {
    const [a, b] = ['Shop.orders.controller.A', 'Shop.orders.controller.B'];
    await openExt({ Orders: { code: controller(b) + controller(a, `controllers: ['B']`), controllers: ['A'] } }, { scripts });
    await launch(page);
    await take(page);
    await load(page, 'Orders');
    await page.evaluate(() => Lading.Package.unload('Orders'));
    expect(await take(page)).toEqual([
      'Orders',
      `init ${a}`,
      `init ${b}`,
      `launch ${a}`,
      `launch ${b}`,
      `destroy ${b}`,
      `destroy ${a}`,
    ]);
  });

  test('starts a package that came before the application, at its launch', async ({ page, openExt }) => {
    await openExt({ Orders: { code: controller('Shop.orders.controller.Main') } }, { scripts });
    expect(await load(page, 'Orders')).toBe('ok');
    await launch(page);
    expect((await take(page)).filter((line) => line.includes('orders'))).toEqual([
      'init Shop.orders.controller.Main',
      'launch Shop.orders.controller.Main',
    ]);
  });

  test("starts both kinds of controller for a package in Lading's own manifest", async ({ page, site, openExt }) => {
    site.put({
      '/mixed.js': `${members('Shop.mixed')}
        Ext.define('Shop.mixed.controller.Main', { extend: 'Ext.app.Controller', stores: ['Items'], init() { log.push(this.getItemsStore().$className); } });
        export const controllers = { Plain: class { launch() { log.push('plain'); } } };`,
    });
    await openExt({}, { scripts });
    await launch(page);
    await take(page);
    await page.evaluate(() => {
      Lading.Package.add({ packages: { Mixed: { js: 'mixed.js', meta: { namespace: 'Shop.mixed' } } } });
      return Ext.Package.load('Mixed');
    });
    expect(await take(page)).toEqual(['plain', 'Shop.mixed.store.Items']);
  });
});

test('a held route gives way to a later link, and each handler runs once', async ({ page, site, openExt }) => {
  site.put({
    '/app.js': `Lading.Package.configure({ application: Lading.extApplication() });
      const before = Lading.beforeRoute((name) => (name === 'Home' ? undefined : name), { mask: false });
      Ext.application({ name: 'Shop', routes: { 'open/:name': { before, action: (name) => log.push('host ' + name) } } });`,
  });
  const code = (name) =>
    `Ext.define('Shop.${name.toLowerCase()}.controller.Main', { extend: 'Ext.app.Controller', routes: { 'open/${name}': { action: () => log.push('own ${name}') } } });`;
  const release = site.hold(fileOf('Slow'));
  await openExt(
    { Slow: { code: code('Slow') }, Fast: { code: code('Fast') } },
    { scripts: [FRAMEWORKS.classic, DROP_IN, '/app.js'], at: '/#open/Slow' },
  );
  const open = (name) => page.evaluate((name) => void Shop.app.redirectTo(`open/${name}`), name);
  await open('Fast');
  await expect.poll(() => logOf(page)).toEqual(['Fast', 'host Fast', 'own Fast']);
  release();
  await page.waitForFunction(() => Ext.Package.isLoaded('Slow'));
  await open('Nowhere');
  await page.getByRole('dialog').getByRole('button', { name: 'Close' }).click();
  await open('Home');
  await expect.poll(() => logOf(page)).toEqual(['Fast', 'host Fast', 'own Fast', 'Slow', 'host Home']);
});

test("a link that failed can be followed again, and reaches the view controller of its action's tab", async ({
  page,
  site,
  openExt,
}) => {
  const code = `Ext.define('Shop.users.Links', { extend: 'Ext.app.ViewController', alias: 'controller.links',
      routes: { 'users/:id': { action: (id) => log.push('view ' + id) } } });
    Ext.define('Shop.users.view.Main', { extend: 'Ext.Panel', controller: 'links' });`;
  await openExt({ Users: { code } }, { at: '/#home' });
  const mend = site.fail(fileOf('Users'), { status: 403 });
  await page.evaluate(() => {
    const items = [{ title: 'Home' }, { title: 'Users', pkg: 'Users' }];
    const tabs = Ext.create('Ext.tab.Panel', { renderTo: document.body, plugins: 'packagetabs', items });
    Ext.application({
      name: 'Shop',
      routes: { 'users/:id': { before: Lading.beforeRoute('Users'), action: () => tabs.setActiveTab(1) } },
    });
  });
  const open = (id) => page.evaluate((id) => void Shop.app.redirectTo(`users/${id}`), id);
  await open(5);
  await page.getByRole('button', { name: 'Close' }).click();
  await expect(page).toHaveURL(/#home$/);
  mend();
  await open(5);
  await expect.poll(() => logOf(page)).toEqual(['Users', 'view 5']);
  await open(6);
  await expect.poll(() => logOf(page)).toEqual(['Users', 'view 5', 'view 6']);
});

test("a tab finds its view by the item's pkgView, and names one that is missing", async ({ page, openExt }) => {
  const code = `Ext.define('Shop.orders.List', { extend: 'Ext.Component', xtype: 'orderlist' });`;
  await openExt({ Orders: { code } });
  await page.evaluate(() => {
    const items = [
      { title: 'List', pkg: 'Orders', pkgView: 'orderlist', pkgProps: { html: 'The list' } },
      { title: 'Main', pkg: 'Orders' },
    ];
    window.tabs = Ext.create('Ext.tab.Panel', { renderTo: document.body, height: 400, plugins: 'packagetabs', items });
  });
  await expect(page.getByText('The list')).toBeVisible();
  await page.evaluate(() => void tabs.setActiveTab(1));
  await expect(page.locator('[data-lading-error]')).toContainText('no view "Shop.orders.view.Main"');
});
