// Follows docs/split-and-ship.md: its files and commands are taken from the page, section by section.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { preview } from 'vite';
import { ROOT } from '../../scripts/run.js';
import { inMode } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { contentsOf, lading } from '../tools/harness.js';

const SECTIONS = readFileSync(path.join(ROOT, 'docs/split-and-ship.md'), 'utf8').split(/^## /m);

/** A code block, with the name of its file if a line above gives one. Any other block holds commands. */
const BLOCK = /^(?:`([\w./-]+)`\n\n)?```\w+\n(.*?)^```/gms;

test('the tutorial splits an application, ships one feature with a file that the host lacks, and rolls it back', async ({
  project,
  page,
}) => {
  const app = project({});
  app.write({ 'vite.config.js': undefined });
  let server;

  async function run(line) {
    const [, tool, ...args] = line.split(' ');
    if (tool === 'vite') {
      expect(args.slice(0, 2)).toEqual(['preview', '--outDir']);
      const config = { root: app.root, logLevel: 'warn', build: { outDir: args[2] }, preview: { host: '127.0.0.1', port: 0 } };
      server = await inMode('production', () => preview(config));
      return '';
    }
    expect(tool).toBe('lading');
    const { code, stdout, stderr } = await lading(app.root, ...args);
    expect(code, stdout + stderr).toBe(0);
    return stdout;
  }

  /** Does what a section says. Gives what its commands printed, and the texts that it says the page shows. */
  async function follow(title) {
    const section = SECTIONS.find((text) => text.startsWith(`${title}\n`));
    let output = '';
    for (const [, name, text] of section.matchAll(BLOCK)) {
      if (name) app.write({ [name]: text });
      else for (const line of text.trim().split('\n')) output += await run(line);
    }
    return { output, shown: /shows "(.*?)"/.exec(section)?.[1] };
  }

  async function expectOrders(text) {
    await page.goto(server.resolvedUrls.local[0]);
    const fetched = () =>
      page.evaluate(() => performance.getEntriesByType('resource').some(({ name }) => name.includes('/packages/orders/')));
    expect(await fetched()).toBe(false);
    await page.getByRole('button', { name: 'Orders' }).click();
    await expect(page.getByRole('main')).toHaveText(text);
    expect(await fetched()).toBe(true);
    await page.getByRole('button', { name: 'Billing' }).click();
    await expect(page.getByRole('main')).toHaveText('Ada has no open invoices.');
  }

  const filesOf = (folder) => contentsOf(path.join(app.root, folder));
  const othersFiles = () =>
    Object.entries(filesOf('site')).filter(([name]) => !/^packages\/(orders\/|manifest\.json)/.test(name));

  try {
    await follow('The application');
    const sources = filesOf('src');
    const { output } = await follow('Split it');
    expect(app.read('vite.config.js')).toContain(/lading\(.*\)/.exec(output)[0]);
    expect(filesOf('src')).toEqual({
      ...sources,
      'features/billing/package.json': expect.any(String),
      'features/orders/package.json': expect.any(String),
    });

    await expectOrders((await follow('Ship everything once')).shown);

    const before = othersFiles();
    await expectOrders((await follow('Ship one feature')).shown);
    expect(Object.fromEntries(othersFiles())).toEqual(Object.fromEntries(before));

    await expectOrders((await follow('Roll it back')).shown);
  } finally {
    await server?.close();
  }
});
