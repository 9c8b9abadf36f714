import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'vite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { packageFiles } from '../../../e2e/support/project.js';
import { library } from '../../../e2e/tools/harness.js';
import { changedSources } from '../../build/record/sources.ts';
import { readContract } from '../contract.ts';
import { readShipment } from '../read-build.ts';
import { application, feature, filesIn, keysIn } from '../../../e2e/support/application.js';

const IMAGE = `<svg xmlns="http://www.w3.org/2000/svg"><!-- ${'x'.repeat(5000)} --></svg>`;
const THROUGH_VITE = { name: 'upload', writeBundle() {} };
const emitting = (file) => ({
  name: 'emit',
  generateBundle() {
    this.emitFile({ type: 'asset', source: 'x', ...file });
  },
});
const meantIn = ({ packages, host }) => [
  ...packages.filter((one) => one.isMeant).map((one) => one.name),
  ...(host?.isMeant ? ['host'] : []),
];

describe.each([
  ['by Lading', []],
  ['through Vite', [THROUGH_VITE]],
])('with packages written %s', (_, plugins) => {
  test('the bundle says which files are named by content, and which are pages', async () => {
    const worker = `new Worker(new URL('./work.js', import.meta.url)); export const logo = new URL('./logo.svg', import.meta.url);`;
    const app = application({
      'lazy.js': worker,
      'work.js': 'postMessage(1)',
      'logo.svg': IMAGE,
      'admin/index.html': '<script type="module" src="/lazy.js"></script>',
      'public/static/icon-settings.svg': IMAGE,
      'public/Inter-SemiBold.woff2': 'font',
      'public/help.html': '',
      ...packageFiles('orders', {}, { 'index.js': worker, 'work.js': 'postMessage(2)', 'logo.svg': IMAGE }),
    });
    const input = ['index.html', 'admin/index.html'].map((name) => path.join(app.root, name));
    const fixed = emitting({ name: 'other.json', fileName: 'static/site-settings.json' });
    await app.viteBuild({ plugins: [...plugins, fixed], build: { assetsDir: 'static', rolldownOptions: { input } } });
    const { host, packages } = await app.shipment();

    expect(keysIn(host.files, (file) => !file.isImmutable)).toEqual([
      'Inter-SemiBold.woff2',
      'admin/index.html',
      'help.html',
      'index.html',
      'static/icon-settings.svg',
      'static/site-settings.json',
    ]);
    expect(keysIn(host.files)).toEqual(expect.arrayContaining(['static/work-#.js', 'static/logo-#.svg', 'static/index-#.css']));
    expect(keysIn(host.files, (file) => file.isPage)).toEqual(['admin/index.html', 'index.html']);
    expect(keysIn(packages[1].files)).toEqual(['index-#.js', 'logo-#.svg', 'work-#.js'].map((name) => `packages/orders/${name}`));
  });

  test('hidden source maps are withheld, and linked ones are published', async () => {
    const app = application({ 'lazy.js': `new Worker(new URL('./work.js', import.meta.url))`, 'work.js': 'postMessage(1)' });
    const maps = async () => keysIn(filesIn(await app.shipment()), ({ key }) => key.includes('.map'));
    await app.viteBuild({ plugins, build: { sourcemap: 'hidden' } });
    const written = [...app.contents().keys()].filter((key) => key.endsWith('.map'));
    app.write(Object.fromEntries(written.map((key) => [`dist/${key}.gz`, ''])));
    expect(written).toHaveLength(7);
    expect(await maps()).toEqual([]);
    await app.viteBuild({ plugins, build: { sourcemap: true } });
    expect(await maps()).toEqual(written.map((key) => key.replace(/-[\w-]{8}\./, '-#.')).sort());
  });

  test('what earlier builds have left is no part of the release', async () => {
    const app = application({ 'public/old.txt': 'old', 'public/sw.js': 'old' });
    const rebuild = async (text) => {
      app.write({ 'lazy.js': `export default '${text}';`, ...feature('orders', text) });
      await app.viteBuild({ plugins, build: { emptyOutDir: false } });
    };
    await rebuild('first');
    app.write({ 'public/old.txt': undefined, 'public/sw.js': undefined, 'packages/billing': undefined });
    await rebuild('second');
    await rebuild('third');
    app.write({ 'dist/sw.js': 'written by another tool' });
    const kept = filesIn(await app.shipment()).map(({ key, isImmutable }) => [key, isImmutable]);
    await app.viteBuild({ plugins });
    expect(kept).toEqual([...filesIn(await app.shipment()).map(({ key, isImmutable }) => [key, isImmutable]), ['sw.js', false]]);
  });
});

test('follows the patterns of the output, and the folder of the environment', async () => {
  const app = application({ 'lazy.js': `export { default } from './icon-settings.svg';`, 'icon-settings.svg': IMAGE });
  const assetFileNames = ({ names }) => (names[0].endsWith('.css') ? 'css/[hash:12][extname]' : 'assets/[name][extname]');
  const output = { entryFileNames: 'assets/main-releases.js', chunkFileNames: 'js/[name]-[hash].js', assetFileNames };
  await app.viteBuild({ environments: { client: { build: { outDir: 'www', rolldownOptions: { output } } } } });
  const { host } = await readShipment(path.join(app.root, 'www'));
  expect(keysIn(host.files, (file) => file.isImmutable)).toEqual([expect.stringMatching(/^css\/.{12}\.css$/), 'js/lazy-#.js']);
  expect(keysIn(host.files, (file) => !file.isImmutable)).toEqual([
    'assets/icon-settings.svg',
    'assets/main-releases.js',
    'index.html',
  ]);
});

test('a host without packages is recorded with its sources, and so is each build in watch mode', async () => {
  const app = application(
    {
      'main.css': `@import './base.css'; a { background: url(./dot.svg) }`,
      'base.css': 'b { color: blue }',
      'dot.svg': '<svg/>',
      'lazy.js': `new Worker(new URL('./work.js', import.meta.url))`,
      'work.js': 'postMessage(1)',
      'unused.js': '',
      '.env': 'VITE_A=1',
      'package-lock.json': {},
      'public/robots.txt': '',
    },
    { packages: [] },
  );
  const watcher = await build({ root: app.root, logLevel: 'warn', ...app.configWith({ build: { watch: {} } }) });
  onTestFinished(() => watcher.close());
  const hostOf = (accepts) =>
    vi.waitFor(async () => {
      const { host } = await app.shipment();
      expect(accepts(host)).toBeTruthy();
      return host;
    }, 60_000);
  const first = await hostOf((host) => host.sources);
  const names =
    'base.css dot.svg index.html lazy.js main.css main.js package-lock.json public/ public/robots.txt vite.config.js work.js';
  expect(Object.keys(first.sources)).toEqual(names.split(' '));
  expect(changedSources(app.root, first.sources)).toEqual([]);

  app.write({ 'base.css': 'b { color: green }' });
  expect(changedSources(app.root, first.sources)).toEqual(['base.css']);
  const second = await hostOf((host) => host.sources && !changedSources(app.root, host.sources).length);
  expect(second.origin.source).not.toBe(first.origin.source);
  expect(Object.keys(second.sources)).toEqual(names.split(' '));
  expect(keysIn(second.files)).toEqual(keysIn(first.files));
});

test("two checkouts give the same record, and a package's edit is no change to the host's sources", async () => {
  const [one, other] = [application(), application()];
  // The bundler's hashes depend on the paths from the working folder.
  const before = process.cwd();
  for (const app of [one, other]) {
    process.chdir(app.root);
    await app.viteBuild().finally(() => process.chdir(before));
  }
  expect(other.contents()).toEqual(one.contents());
  other.write(feature('orders', 'edited'));
  await other.viteBuild();
  const sourcesOf = ({ packages, host }) => [...packages, host].map(({ origin }) => origin.source);
  const [billing, orders, host] = sourcesOf(await one.shipment());
  expect(sourcesOf(await other.shipment())).toEqual([billing, expect.not.stringContaining(orders), host]);
});

test.each([{ autoShare: true }, { shared: ['money', 'next'] }])(
  'with %j, the recorded contracts are those in the scripts',
  async (options) => {
    const app = application(
      {
        'package.json': { private: true, type: 'module', dependencies: { money: '^1', next: '*' } },
        ...library('', 'money', '1.4.0', 'export const format = String, parse = Number;'),
        ...library('', 'next', '3.0.0-rc.1', 'export default 1;'),
        'store.js': 'export const count = Math.random();',
        ...packageFiles(
          'model',
          { exports: { './api': 'src/api.js', './all': 'src/all.js' } },
          {
            'api.js': 'export const get = 1, put = 2; export default 3;',
            'all.js': `export * from 'billing';`,
          },
        ),
        'packages/model/package.json': {
          name: 'model',
          lading: { requires: ['billing'], exports: { './api': 'src/api.js', './all': 'src/all.js' } },
        },
        ...packageFiles('theme', { entry: 'src/index.css' }, { 'index.css': 'a { color: red }' }),
        ...packageFiles('off', { enabled: false }, { 'index.js': 'export const a = 1;' }),
        ...packageFiles(
          'orders',
          { requires: ['model'], uses: ['billing'], variants: [{ when: { flag: 'on' }, entry: 'src/flag.js' }] },
          {
            'index.js': `import { format } from 'money'; import * as api from 'model/api'; import { count } from '../../../store.js';
            export const total = format(api.get + count), open = () => [import('billing'), import('./more.js'), import('next')];
            if (false) import('money');`,
            'more.js': `import { parse } from 'money'; import { put } from 'model/api'; export default parse(put);`,
            'flag.js': 'export const flagged = true;',
          },
        ),
      },
      options,
    );
    await app.viteBuild();
    const { packages } = await app.shipment();
    const sorted = (list) => list.map((item) => JSON.stringify(item)).sort();
    const plain = ({ exports, imports, lazy, needs }) => ({
      exports: sorted(Object.entries(exports).map(([name, names]) => [name, sorted(names)])),
      imports: sorted(imports.map(([source, names]) => [source, sorted(names)])),
      lazy: sorted(lazy),
      needs: sorted(needs),
    });
    for (const { name, entry, contract } of packages) {
      const read = await readContract(name, entry, async (key) => readFileSync(path.join(app.dist, key)));
      expect(plain(contract), name).toEqual(plain(read));
    }
    const { contract } = packages.find(({ name }) => name === 'orders');
    expect(contract.libraries).toEqual({ money: '^1', next: '^3 || 3.0.0-rc.1' });
    expect(contract.lazy.toSorted()).toEqual(['billing', 'next']);
    expect(sorted(Object.values(contract.needsByPart ?? {}).flat())).toEqual(sorted(contract.needs));
    expect(contract.needs).toHaveLength(options.autoShare ? 3 : 0);
  },
);

test('only what the last build was asked for is meant', async () => {
  const app = application();
  await app.viteBuild();
  const whole = await app.shipment();
  expect(meantIn(whole)).toEqual(['host']);

  app.write(feature('orders', 'edited'));
  await app.ladingBuild(['orders'], { keep: true });
  const partial = await app.shipment();
  expect(meantIn(partial)).toEqual(['orders']);
  expect(keysIn(filesIn(partial))).toEqual(keysIn(filesIn(whole)));
  expect([partial.host.origin, partial.packages[0].origin]).toEqual([whole.host.origin, whole.packages[0].origin]);

  await app.ladingBuild(['billing']);
  expect(meantIn(await app.shipment())).toEqual(['billing']);
  await app.ladingBuild();
  expect(meantIn(await app.shipment())).toEqual([]);
  app.write({ dist: undefined, 'packages/billing': undefined });
  await app.ladingBuild();
  expect(meantIn(await app.shipment())).toEqual(['orders']);
});

test('a page beside packages is no host, with a record or without', async () => {
  const app = application();
  await app.ladingBuild(['orders']);
  app.write({ 'dist/graph.html': '', 'dist/404.html': '' });
  expect((await app.shipment()).host).toBeUndefined();
  app.write({ 'dist/.lading': undefined });
  expect((await app.shipment()).host).toBeUndefined();
  expect(keysIn((await app.shipment({ hasHost: true })).host.files)).toEqual(['404.html', 'graph.html']);
});

test('files that other tools add have fixed names, and secrets are never among them', async () => {
  const app = application({ 'public/package.json': {} });
  await app.viteBuild();
  const before = filesIn(await app.shipment());
  const twins = [before[0].key, before.find(({ key }) => key.startsWith('assets/')).key].map((key) => `${key}.gz`);
  const added = [...twins, '404.html', '_headers', 'assets/workbox-1a2b3c4d.js'];
  const never = ['.env', 'config/.env.local', 'packages/orders/.env', 'packages/manifest.json.gz'];
  app.write(Object.fromEntries([...added, ...never].map((key) => [`dist/${key}`, app.read('dist/index.html')])));
  const after = await app.shipment();
  expect(keysIn(filesIn(after))).toEqual([...keysIn(before), ...added].sort());
  expect(keysIn(after.packages[0].files)).toContain(twins[0]);
  expect(keysIn(after.host.files, (file) => file.isPage)).toEqual(['404.html', 'index.html']);
});

test('a recorded file that is missing is an error, and so is a damaged record until the next build', async () => {
  const app = application({
    ...packageFiles('orders', {}, { 'index.js': `export { default } from './a.svg';`, 'a.svg': IMAGE }),
  });
  await app.viteBuild();
  const keyOf = (pattern) => `dist/${[...app.contents().keys()].find((key) => pattern.test(key))}`;
  app.write({ [keyOf(/^assets\/lazy/)]: undefined });
  await expect(app.shipment()).rejects.toThrow(/The host's file .*lazy.* is missing/);
  app.write({ [keyOf(/orders\/a-/)]: undefined });
  await expect(app.shipment()).rejects.toThrow(/"orders".*svg.* is missing/);
  app.write({ 'dist/.lading/build.json': '{ "format": 2 }' });
  await expect(app.shipment()).rejects.toThrow(/build.json is damaged, or was written by a later Lading/);
  await app.viteBuild();
  expect((await app.shipment()).host.sources).toBeDefined();
});

test('a record is not believed for an entry or a host that has been replaced since', async () => {
  const app = application();
  await app.viteBuild();
  const record = app.read('dist/.lading/build.json');
  app.write({ ...feature('orders', 'edited'), 'lazy.js': 'export default 2;' });
  await app.viteBuild();
  const fresh = await app.shipment();
  app.write({ 'dist/.lading/build.json': record });
  const { packages, host } = await app.shipment();
  expect([...packages, host].map(({ origin }) => !!origin.source)).toEqual([true, false, false]);
  expect(packages[1].files.map(({ key }) => key)).toEqual(fresh.packages[1].files.map(({ key }) => key));
  expect(keysIn(host.files, (file) => !file.isImmutable)).toEqual(fresh.host.files.map(({ key }) => key));
});

test('without a record, files are found from the entries, and none of the host is taken for immutable', async () => {
  const app = application(
    packageFiles(
      'orders',
      {},
      { 'index.js': `import './a.css';`, 'a.css': 'a { background: url("./ü a.svg") }', 'ü a.svg': IMAGE },
    ),
  );
  for (const sourcemap of ['hidden', true]) {
    await app.viteBuild({ build: { sourcemap } });
    const recorded = await app.shipment();
    app.write({ 'dist/.lading': undefined, 'dist/packages/orders/index-earlier1.js': '' });
    const { packages, host } = await app.shipment();
    expect(keysIn(filesIn({ packages }))).toEqual(keysIn(filesIn({ packages: recorded.packages })));
    expect(keysIn(host.files, (file) => !file.isImmutable)).toEqual(recorded.host.files.map(({ key }) => key));
    app.write({ dist: undefined });
  }
});

test.each(['export default 1', 'export const format=2;export default function(){}', '<!doctype html>'])(
  'without a record, the script %j is refused',
  async (code) => {
    const manifest = { packages: { A: { type: 'bundle', js: 'A/a.js' } } };
    const app = application({ 'dist/packages/manifest.json': manifest, 'dist/packages/A/a.js': code });
    await expect(app.shipment()).rejects.toThrow(/^Package "A" \(packages\/A\/a.js\): the script is not in a format/);
  },
);

test("a package is built into a copy of a site's manifest", async () => {
  const app = application();
  await app.ladingBuild();
  const manifest = JSON.parse(app.read('dist/packages/manifest.json'));
  const { billing } = structuredClone(manifest.packages);
  manifest.packages.billing.meta = { ...billing.meta, 'lading:hosts': [{ hosts: ['earlier'], entry: null }] };
  manifest.packages.elsewhere = { type: 'bundle', js: 'elsewhere/index-12345678.js' };
  app.write({ 'dist/.lading': undefined, 'dist/packages/manifest.json': `${JSON.stringify(manifest)} \t\n` });
  cpSync(app.dist, path.join(app.root, 'copy'), { recursive: true });
  await app.ladingBuild(['orders']);
  expect(JSON.parse(app.read('dist/packages/manifest.json')).packages.billing).toEqual(billing);
  expect((await app.shipment()).packages.map(({ name, isMeant }) => [name, isMeant])).toEqual([
    ['billing', false],
    ['orders', true],
  ]);
  // It counts as Lading's own, so a whole build replaces it.
  app.write({ dist: undefined });
  cpSync(path.join(app.root, 'copy'), app.dist, { recursive: true });
  await app.viteBuild();
  expect((await app.shipment()).packages).toHaveLength(2);
});

test.each(['vite.config.ts', 'package.json', '.env.local', 'node_modules/a/index.js', 'src/main.js'])(
  'a folder with a page and %s is refused as a project',
  async (name) => {
    const app = application({ 'dist/index.html': '', [`dist/${name}`]: '' });
    await expect(app.shipment()).rejects.toThrow(`looks like a project and not like its output: it has ${name.split('/')[0]}.`);
  },
);

test('a project that is its own output folder is refused', async () => {
  const app = application({}, { packages: [] });
  app.write({ 'vite.config.js': undefined });
  await app.viteBuild({ logLevel: 'silent', build: { outDir: '.' } });
  await expect(readShipment(app.root)).rejects.toThrow('it holds the sources of its own build');
});

describe('a name stands for one content', () => {
  const PAGE = '<script type="module" src="/admin.js"></script>';
  const FILES = {
    'store.js': `import './store.css'; import { seed } from './seed.js'; export const count = seed + 1;`,
    'store.css': 'b { color: red }',
    'seed.js': 'export const seed = Math.random();',
    'lazy.js': `export { seed } from './seed.js';`,
    'admin.html': PAGE,
    'admin.js': `import './main.js'; console.log('admin');`,
    'packages/orders/src/index.js': `export { count } from '../../../store.js';`,
  };
  const EDITS = [
    { 'store.js': FILES['store.js'].replace('+ 1', '+ 2') },
    { 'seed.js': 'export const seed = Math.random() * 2;' },
    { 'store.css': 'b { color: blue }' },
    { 'seed.js': '// A comment\nexport const seed = Math.random() * 2;' },
    { 'admin.js': `import './main.js'; import { seed } from './seed.js'; console.log('admin', seed);` },
    { 'other.js': `import './main.js'; import { seed } from './seed.js'; console.log(seed);` },
  ];

  test.each([{}, { chunkImportMap: true }, { sourcemap: true }, { sourcemap: 'inline' }])('with %j', async (settings) => {
    const app = application(
      { ...FILES, 'index.html': PAGE.replace('admin', 'other'), 'other.js': `import './main.js';` },
      { autoShare: true },
    );
    const input = ['index.html', 'admin.html'].map((name) => path.join(app.root, name));
    const seen = new Map();
    for (const edit of [{}, ...EDITS]) {
      app.write(edit);
      await app.viteBuild({ build: { ...settings, chunkSizeWarningLimit: 5000, rolldownOptions: { input } } });
      const files = filesIn(await app.shipment());
      expect(keysIn(files, ({ key, isImmutable }) => key.startsWith('assets/') && !isImmutable)).toEqual([]);
      for (const { key, read } of files.filter((file) => file.isImmutable)) {
        const text = `${await read()}`;
        expect(text === (seen.get(key) ?? text), `${key} after ${Object.keys(edit)}`).toBe(true);
        seen.set(key, text);
      }
    }
    expect([...seen.values()].filter((text) => text.includes('function __lading_files')).length).toBeGreaterThan(1);
  });
});
