// Ext JS 6.5 has a new router, and npm has no such release under the GPL. These tests run on 6.2 with a model of it.
import { expect, fileOf, test } from './extjs.js';
import { complaintsOf } from './support.js';

/** With `tracksHandlers`, each handler remembers its last token, as in 6.6. Without, only its route does, as in 6.5.2. */
function installRouter(tracksHandlers) {
  const run = (handlers, parameters) =>
    new Promise((resolve, reject) => {
      const guarded = handlers.filter(({ before }) => before);
      // Ext JS 7 returns the action, which it has destroyed.
      const stop = () => {
        reject();
        return { then: () => null.then() };
      };
      const resume = () => {
        const next = guarded.shift();
        if (next) return next.before.call(next.scope, ...parameters, { resume, stop });
        for (const { action } of handlers) action?.(...parameters);
        resolve();
      };
      resume();
    });

  class Route {
    handlers = [];
    constructor(url) {
      this.pattern = new RegExp(`^${url.replace('*', '\\*').replace(':id', '(\\w+)')}$`);
    }
    getHandlers() {
      return this.handlers;
    }
    removeHandler(_scope, handler) {
      this.handlers = this.getHandlers().filter((other) => other !== handler);
    }
    due(token) {
      return this.getHandlers().filter(({ lastToken }) => !tracksHandlers || !token || lastToken !== token);
    }
    recognize(token) {
      const found = this.pattern.exec(token);
      const isSeen = token === this.lastToken && !(tracksHandlers && this.due(token).length);
      return !!found && (isSeen || { urlParams: found.slice(1) });
    }
    execute(token, match) {
      const handlers = this.due(token);
      for (const one of [this, ...(tracksHandlers ? handlers : [])]) one.lastToken = token;
      return run(handlers, match?.urlParams ?? []);
    }
    leave() {
      for (const one of [this, ...this.handlers]) one.lastToken = null;
      if (tracksHandlers) for (const { exit } of this.handlers) exit?.();
    }
  }

  const routes = {};
  const Router = {
    routes,
    getMultipleToken: () => '|',
    onRouteRejection() {},
    async onStateChange(token) {
      // In Ext JS 7 too, every other listener has run before any route does.
      await routes['*']?.execute();
      for (const route of Object.values(routes)) {
        const parts = token.split('|').filter((part) => route.recognize(part));
        if (!parts.length) route.leave();
        for (const part of parts) {
          const match = route.recognize(part);
          if (match !== true) route.execute(part, match).catch(() => {});
        }
      }
    },
  };
  Ext.route = { Router };
  Ext.util.History.on('change', (token) => void Router.onStateChange(token));
  window.connect = (url, handler) => void (routes[url] ??= new Route(url)).handlers.push({ scope: {}, ...handler });
  window.note = (line) => () => void log.push(line);
}

const logOf = (page) => page.evaluate(() => log);
const go = (page, token) => page.evaluate((token) => void (location.hash = token), token);

for (const tracksHandlers of [false, true]) {
  test.describe(`a router that remembers the last link of each ${tracksHandlers ? 'handler' : 'route'}`, () => {
    test.beforeEach(async ({ page, openExt }) => {
      const code = `connect('users/:id', { action: note('own') }); connect('*', { action: note('own *') });`;
      await openExt({ Users: { code } });
      await page.evaluate(installRouter, tracksHandlers);
    });

    test("runs the package's handlers for a held link, and none of the host's again", async ({ page }) => {
      await page.evaluate(() => {
        connect('*', { action: note('host *') });
        connect('home', { exit: () => log.push('exit') });
        connect('users/:id', { before: Lading.beforeRoute('Users'), action: note('host') });
      });
      await go(page, 'users/1');
      const exits = tracksHandlers ? ['exit'] : [];
      await expect.poll(() => logOf(page)).toEqual(['host *', ...exits, 'Users', 'host', 'own *', 'own']);
    });

    test('drops a held link in silence on Back, and one that a listener has redirected', async ({ page, site }) => {
      const complaints = complaintsOf(page);
      const release = site.hold(fileOf('Users'));
      await page.evaluate(() => {
        connect('users/:id', { before: Lading.beforeRoute('Users'), action: note('host') });
        connect('help/:id', { action: (id) => log.push(`help ${id}`) });
        Ext.util.History.on('change', (token) => void (token === 'users/1' && Ext.util.History.add('help/1')));
      });
      await go(page, 'users/2');
      await page.waitForFunction(() => Lading.Package.status('Users') === 'loading');
      await page.goBack();
      await go(page, 'users/1');
      await expect.poll(() => logOf(page)).toEqual(['help 1']);
      release();
      await page.evaluate(() => Ext.Package.load('Users'));
      await go(page, 'help/2');
      await expect.poll(() => logOf(page)).toEqual(['help 1', 'Users', 'own *', 'help 2']);
      expect(complaints).toEqual([]);
    });

    test('restores the address on Close, so that the same link works again', async ({ page, site }) => {
      const mend = site.fail(fileOf('Users'), { status: 403 });
      await page.evaluate(() => connect('users/:id', { before: Lading.beforeRoute('Users'), action: note('host') }));
      await go(page, 'home');
      await go(page, 'users/1');
      await page.getByRole('button', { name: 'Close' }).click();
      await expect(page).toHaveURL(/#home$/);
      mend();
      await go(page, 'users/1');
      await expect.poll(() => logOf(page)).toEqual(['Users', 'host', 'own *', 'own']);
    });

    test('shows the link once to the view of a tab that its action activates', async ({ page, site }) => {
      site.put({
        [fileOf('Users')]: `Ext.define('Shop.users.view.Main', { extend: 'Ext.Component',
          initComponent() { this.callParent(); connect('users/:id', { action: (id) => log.push('view ' + id) }); } });`,
      });
      await page.evaluate(() => {
        const items = [{ title: 'Home' }, { title: 'Users', pkg: 'Users' }];
        const tabs = Ext.create('Ext.tab.Panel', { renderTo: document.body, plugins: 'packagetabs', items });
        connect('users/:id', { before: Lading.beforeRoute('Users'), action: () => tabs.setActiveTab(1) });
      });
      await go(page, 'users/5');
      await expect.poll(() => logOf(page)).toEqual(['view 5']);
      await go(page, 'users/6');
      await expect.poll(() => logOf(page)).toEqual(['view 5', 'view 6']);
    });

    for (const isWrapped of [false, true]) {
      const how = isWrapped ? ", from inside the host's own guard" : '';

      test(`leaves the link to the router where the wildcard route held it${how}`, async ({ page }) => {
        await page.evaluate((isWrapped) => {
          const own = Lading.beforeRoute('Users');
          const guard = isWrapped ? (...args) => own.apply({}, args) : own;
          connect('*', { before: guard, action: note('host *') });
          connect('users/:id', { action: note('host') });
        }, isWrapped);
        await go(page, 'users/1');
        await expect.poll(() => logOf(page)).toEqual(['Users', 'host *', 'host', 'own']);
      });

      test(`holds on while another part of the link changes, and gives way when its own does${how}`, async ({ page, site }) => {
        const release = site.hold(fileOf('Users'));
        await page.evaluate((isWrapped) => {
          const own = Lading.beforeRoute('Users');
          const guard = isWrapped ? (...args) => own.apply({}, args) : own;
          connect('users/:id', { before: guard, action: (id) => log.push(`host ${id}`) });
          connect('help/:id', { action: (id) => log.push(`help ${id}`) });
        }, isWrapped);
        for (const [user, topic] of ['1a', '2b', '2c']) {
          await go(page, `users/${user}|help/${topic}`);
          await expect.poll(() => logOf(page)).toContain(`help ${topic}`);
        }
        release();
        await expect.poll(() => logOf(page)).toEqual(['help a', 'help b', 'help c', 'Users', 'host 2', 'own *', 'own']);
      });
    }
  });
}
