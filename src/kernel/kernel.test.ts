import { beforeEach, describe, expect, test, vi } from 'vitest';
import { createWorld } from '../features/world.fake.ts';

beforeEach(() => void vi.spyOn(console, 'error').mockImplementation(() => {}));

async function bare(entries, options = {}) {
  const world = createWorld(entries, options, true);
  await world.drain();
  return world;
}

describe('two builds are never mixed', () => {
  test('a lazy chunk that a deploy has replaced is a mismatch', async () => {
    const { kernel, bundles, page, deploy, outcome } = await bare({ A: {} });
    bundles['A-1.js'] = {
      table: { files: [{ url: 'more-1.js' }], chunks: { './more.js': [0] } },
      default: async (_static, importLazy, exportName) => exportName('more', () => () => importLazy('./more.js')),
    };
    const { more } = await outcome(kernel.load('A'));
    deploy('A');
    expect(await outcome(more())).toMatchObject({ code: 'version-mismatch', package: 'A' });
    expect(page.ran).toEqual(['A-1.js']);
  });

  test('an export is of the build of its package that runs, or is a mismatch', async () => {
    const withExport = (build) => ({ exports: { './api': { js: [{ url: `api-${build}.js` }] } } });
    const { kernel, bundles, page, deploy, outcome } = await bare({ A: withExport(1) });
    await outcome(kernel.load('A'));
    deploy('A', withExport(2));
    bundles['api-2.js'] = {};
    expect(await outcome(kernel.load('A/api'))).toMatchObject({ code: 'version-mismatch', package: 'A' });
    expect(await outcome(kernel.load('A/api'))).toMatchObject({ code: 'version-mismatch', package: 'A' });
    expect(page.ran).toEqual(['A-1.js']);
  });

  test("a load does not join its export of the old build to another load's package of the new one", async () => {
    const withExport = (build) => ({ exports: { './api': { js: [{ url: `api-${build}.js` }] } } });
    const world = await bare({ A: withExport(1) });
    const { kernel, bundles, page, deploy, deliver, outcome } = world;
    Object.assign(bundles, { 'api-1.js': {}, 'api-2.js': {} });
    const api = kernel.load('A/api');
    for (const file of ['A-1.js', 'A-1.css']) await deliver(file);
    deploy('A', withExport(2));
    void world.loader.refresh();
    await deliver('manifest.json');
    void kernel.load('A');
    for (const file of ['A-2.js', 'A-2.css']) await deliver(file);
    await outcome(api);
    expect(page.ran).toEqual(['A-2.js', 'api-2.js']);
  });
});

test('a name that the loaded dependency does not export is a mismatch', async () => {
  const { kernel, bundles, page, outcome } = await bare({ A: { requires: ['B'] }, B: { version: '1.2.0' } });
  bundles['A-1.js'] = { default: async (importStatic) => void (await importStatic('B', ['url', 'added'])) };
  expect(await outcome(kernel.load('A'))).toMatchObject({
    code: 'version-mismatch',
    message: expect.stringContaining('"added" from "B", but the loaded B 1.2.0'),
  });
  expect([...page.applied]).toEqual(['B-1.css']);
});

test.each([
  ['18.3.1', { code: 'version-mismatch', message: expect.stringMatching(/react.*\^19.*18\.3\.1/) }],
  ['19.1.0', { url: 'http://site/A-1.js' }],
])('a package that takes react ^19 from a host with %s gives %o', async (version, expected) => {
  const options = { shared: { react: {} }, sharedVersions: { react: version } };
  const { kernel, bundles, outcome } = await bare({ A: { shared: { react: '^19' } } }, options);
  bundles['A-1.js'] = { default: async (importStatic) => void (await importStatic('react')) };
  expect(await outcome(kernel.load('A'))).toMatchObject(expected);
});

describe('the features', () => {
  test('are not asked for by what the build usually writes', async () => {
    const { kernel, page, outcome } = await bare({
      A: { requires: ['B'], version: '1.0.0', routes: ['/a'] },
      B: {},
      C: { uses: [] },
    });
    await outcome(kernel.load('A'));
    expect([page.ran, kernel.loader]).toEqual([['B-1.js', 'A-1.js'], undefined]);
  });

  test.each([
    ['a key that the kernel does not know', { enabled: false }, 'disabled'],
    ['a misspelt key', { reqiures: [] }, 'invalid-manifest'],
    ['a range', { requires: { B: '^2' } }, 'version-mismatch'],
    ['a URL that holds code', { js: [{ url: 'javascript:alert(1)' }] }, 'invalid-manifest'],
    ['a hash that a browser would skip', { js: [{ url: 'A-1.js', integrity: 'md5-abc' }] }, 'invalid-manifest'],
  ])('take over at %s', async (_, entry, code) => {
    const { kernel, page, outcome } = await bare({ A: entry, B: { version: '1.0.0' } });
    expect(await outcome(kernel.load('A'))).toMatchObject({ code });
    expect(page.ran).toEqual([]);
  });

  test('see what the kernel has loaded, and can unload it', async () => {
    const world = await bare({ A: {}, B: {} });
    const exports = await world.outcome(world.kernel.load('A'));
    expect(world.loader.list().map(({ status }) => status)).toEqual(['loaded', 'idle']);
    expect(await world.loader.load('A')).toBe(exports);
    await world.outcome(world.loader.unload('A'));
    expect(world.page.applied.size).toBe(0);
  });
});
