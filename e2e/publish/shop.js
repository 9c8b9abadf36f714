// The application of the stored site: a host, and the adopted features `orders` and `billing`.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { temporaryFolder } from '../support/project.js';
import { test as base, expect } from '../support/test.js';
import { ladingJson } from '../tools/harness.js';

export const FIXTURE = path.join(import.meta.dirname, '../fixtures/format-1-site');

const source = (name) => readFileSync(path.join(FIXTURE, 'source', name), 'utf8');

/** Copies the sources that the stored site was last built from, in which the host and both packages have the number 2. */
export function copyShop(root) {
  cpSync(path.join(FIXTURE, 'source'), root, { recursive: true });
  cpSync(path.join(FIXTURE, 'source/money'), path.join(root, 'node_modules/money'), { recursive: true });
}

/** The edits that give a part another number, which it shows on the page. */
export const host = (number) => ({ 'src/main.js': source('src/main.js').replace('host 2', `host ${number}`) });
const feature = (name) => (number) => {
  const file = `src/features/${name}/screen.js`;
  return { [file]: source(file).replace(`${name} 2`, `${name} ${number}`) };
};
export const orders = feature('orders');
export const billing = feature('billing');

/** A release of `orders` that takes a new name from the host. The name reads the host's state, so no package can carry it. */
export const ordersWithNewName = (number) => ({
  'src/session.js': `${source('src/session.js')}export const shout = () => current.toUpperCase();\n`,
  'src/features/orders/screen.js': `import { format } from 'money';
    import { shout } from '../../session.js';
    export const show = () => \`orders ${number} for \${shout()}: \${format(1200)}\`;`,
});

/** What the screens say when they have the host's state and its library. */
export const ordersText = (number) => `orders ${number} for Ada (A): 12.00 EUR`;
export const newNameText = (number) => `orders ${number} for ADA: 12.00 EUR`;
export const billingText = (number) => `billing ${number} for Ada: 34.50 EUR`;

/** What `shown` gives for a page with these releases. */
export const shop = (hostNumber, ordersNumber, billingNumber) => ({
  host: `host ${hostNumber}`,
  orders: ordersText(ordersNumber),
  billing: billingText(billingNumber),
});

/** Presses a button, and gives the page's answer. */
export async function press(tab, name) {
  await tab.getByRole('button', { name }).click();
  await expect(tab.getByRole('status')).not.toBeEmpty();
  return tab.getByRole('status').textContent();
}

/** The host's heading, and what both screens say. */
export async function shown(tab) {
  const screens = { orders: await press(tab, 'orders'), billing: await press(tab, 'billing') };
  return { host: await tab.getByRole('heading').textContent(), ...screens };
}

/** The same, once the tab has taken the newest releases without a reload. */
export async function shownAfterUpdate(tab) {
  expect(await press(tab, 'update')).toBe('up to date');
  return shown(tab);
}

/** Every file under a folder with its bytes, hidden ones included. */
export function filesOf(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => path.join(parentPath, name));
  return Object.fromEntries(paths.map((file) => [path.relative(folder, file), readFileSync(file, 'latin1')]));
}

export const pageOf = (live) => readFileSync(path.join(live, 'index.html'), 'utf8');

/** The status of each package in a command's report. */
export const statusesOf = ({ packages }) => Object.fromEntries(packages.map(({ name, status }) => [name, status]));

/** The names of the packages that a command has given another release. */
export const changedBy = ({ packages }) =>
  packages.flatMap(({ name, status }) => (['added', 'changed'].includes(status) ? name : [])).sort();

/**
 * The commands for one site. `report` runs one, and gives its JSON with the exit `code`. Each of these gives that report too:
 * `run` expects success, and `refuse` expects a refusal that leaves every byte of the site as it was.
 */
export function commandsFor(live, report = ladingJson) {
  async function expectCode(code, cwd, args) {
    const result = await report(cwd, ...args, '--to', live);
    expect(result, `lading ${args.join(' ')}\n${JSON.stringify(result, null, 2)}`).toMatchObject({ code, ok: code === 0 });
    return result;
  }
  return {
    run: (cwd, ...args) => expectCode(0, cwd, args),
    async refuse(cwd, ...args) {
      const before = filesOf(live);
      const result = await expectCode(1, cwd, args);
      expect(filesOf(live), `the site after a refused "${args.join(' ')}"`).toEqual(before);
      return result;
    },
  };
}

export const test = base.extend({
  /** Opens a site's folder in a browser with an empty cache. With `stalePage`, that is served in place of the site's own page. */
  async visit({ browser, serve, pageErrors }, use) {
    const contexts = [];
    await use(async (live, stalePage) => {
      const server = await serve();
      server.mount('/', live);
      if (stalePage) server.put({ '/index.html': stalePage });
      contexts.push(await browser.newContext());
      const tab = await contexts.at(-1).newPage();
      tab.on('pageerror', (error) => pageErrors.push(error.message));
      await tab.goto(server.origin);
      await expect(tab.getByRole('heading')).toContainText('host');
      return tab;
    });
    for (const context of contexts) await context.close();
  },

  /** A checkout of the shop, without git. */
  async app({ project }, use) {
    const app = project({});
    copyShop(app.root);
    await use(app);
  },

  /** The path for a site, outside the checkout. */
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  async live({}, use) {
    const folder = temporaryFolder('lading site-');
    await use(path.join(folder, 'site'));
    rmSync(folder, { recursive: true, force: true });
  },
});
