import { byHand, deploy, fileOf, lifeOf, MANIFEST, release, sourceOf } from './harness/releases.js';
import { declarerFor, expect, onBothLoaders, onEveryEngine } from './harness/suite.js';

const TIMEOUT = 1000;
const STEADY = { pieces: 40, every: TIMEOUT / 10 };
const PADDING = `/*${' '.repeat(100_000)}*/`;
const NOTES = { result: 'ok', log: lifeOf('Notes 1'), styled: { Notes: 1 } };
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization, x-key' };

const large = (kind) => byHand(kind, { Notes: { js: sourceOf('Notes', 1) + PADDING, css: `:root { --Notes: 1 }${PADDING}` } });

onEveryEngine((test) => {
  for (const kind of ['hashed bundle', 'script']) {
    declarerFor(kind)(`${kind}: files that arrive steadily for four times the timeout load`, async ({ site, tab }) => {
      deploy(site, large(kind));
      site.fail(/Notes/, { drip: STEADY });
      await tab.start({ timeout: TIMEOUT, retries: 0 });
      expect(await tab.load('Notes')).toMatchObject(NOTES);
    });
  }

  test('a manifest that arrives steadily is read, and a file that stalls halfway is a timeout', async ({ site, tab }) => {
    const { manifest, files } = large('module');
    deploy(site, { manifest: JSON.stringify(manifest) + ' '.repeat(100_000), files });
    site.fail(MANIFEST, { drip: { ...STEADY, pieces: 20 } });
    site.fail(fileOf('Notes', 'js'), { drip: { ...STEADY, stallAt: 3 } });
    await tab.start({ timeout: TIMEOUT, retries: 0 });
    expect((await tab.load('Notes')).result).toMatchObject({ code: 'timeout', package: 'Notes' });
  });

  for (const extension of ['js', 'css']) {
    test(`a signed URL stays as it is after its ${extension} request hangs`, async ({ site, tab }) => {
      const { manifest, files } = byHand('hashed bundle', { Notes: { js: sourceOf('Notes', 1), css: ':root { --Notes: 1 }' } });
      manifest.packages.Notes[extension].url += '?signature=1';
      deploy(site, { manifest, files });
      site.hold(fileOf('Notes', extension), 1);
      await tab.start({ timeout: TIMEOUT });
      const { result } = await tab.load('Notes');
      const queries = site.requests.filter(({ path }) => fileOf('Notes', extension).test(path)).map(({ query }) => query);
      expect([result, ...new Set(queries)]).toEqual(['ok', '?signature=1']);
    });
  }

  onBothLoaders('a load waits as Retry-After asks, and does not retry a 400', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    let opensAt;
    site.fail(/Notes/, () =>
      Date.now() < (opensAt ??= Date.now() + 2000) ? { status: 429, headers: { 'retry-after': 2 } } : {},
    );
    site.fail(fileOf('Model', 'js'), { status: 400 });
    await tab.start({ retries: 1 });
    expect(await tab.load('Model')).toMatchObject({ result: { code: 'network', status: 400 }, retries: 0 });
    expect(await tab.load('Notes')).toMatchObject(NOTES);
  });

  for (const kind of ['hashed bundle', 'module']) {
    declarerFor(kind)(`${kind}: a package loads once from old and new servers that answer in turns`, async ({ site, tab }) => {
      const servers = [await release(kind), await release(kind, 2)];
      let turn = 0;
      site.fail(/^\/packages\//, ({ url }) => {
        const { manifest, files } = servers[turn++ % 2];
        const body = url.startsWith(MANIFEST) ? JSON.stringify(manifest) : files[url.split('?')[0]];
        return body ? { body } : { status: 404 };
      });
      await tab.start();
      const { result, log, styled } = await tab.load('Users');
      expect([result, log]).toEqual(['ok', lifeOf(`Model ${styled.Users}`, `Users ${styled.Users}`)]);
    });
  }

  for (const extension of ['js', 'css']) {
    onBothLoaders(`a ${extension} file that only every second request finds still loads`, async ({ site, tab }) => {
      deploy(site, await release('hashed bundle'));
      let turn = 0;
      site.fail(fileOf('Notes', extension), () => (turn++ % 2 ? {} : { status: 404 }));
      await tab.start();
      expect(await tab.load('Notes')).toMatchObject(NOTES);
    });
  }

  test('headers are asked for anew for each request for the manifest, and go to no file', async ({ site, tab }) => {
    deploy(site, await release('module'));
    site.fail(MANIFEST, { status: 503 }, 1);
    await tab.open();
    await tab.run(() => {
      let count = 0;
      start({ headers: async () => ({ authorization: `Bearer ${++count}` }) });
      return Package.ready.then(Package.refresh);
    });
    deploy(site, await release('module', 2));
    expect((await tab.load('Notes')).log).toEqual(lifeOf('Notes 2'));
    expect(
      site.requests.flatMap(({ path, headers }) => (headers.authorization ? `${path} ${headers.authorization}` : [])),
    ).toEqual([1, 2, 3, 4].map((count) => `${MANIFEST} Bearer ${count}`));
  });

  for (const header of ['authorization', 'x-key']) {
    test(`the header ${header} follows a redirect within its origin, and reaches no other`, async ({ site, serve, tab }) => {
      const other = await serve();
      other.headers = CORS;
      other.put({ '/far.json': { packages: { Far: {} } }, '/mirror.json': { packages: { Mirror: {} } } });
      deploy(site, await release('module'));
      site.fail(MANIFEST, ({ headers }) => (headers[header] ? {} : { status: 401 }));
      site.fail('/near.json', { status: 302, headers: { location: MANIFEST } });
      site.fail('/far.json', { status: 302, headers: { location: `${other.origin}/far.json` } });
      await tab.open();
      await tab.run(
        (header, origin) => {
          start({
            manifest: ['/near.json', '/far.json', '/mirror.json'],
            headers: () => ({ [header]: 'secret' }),
            resolveUrl: (url) => (url.endsWith('mirror.json') ? `${origin}/mirror.json` : url),
          });
          return Package.ready;
        },
        header,
        other.origin,
      );
      expect(await tab.run(() => Package.list().map(({ name }) => name))).toEqual(['Model', 'Users', 'Notes', 'Far', 'Mirror']);
      expect(await tab.load('Notes')).toMatchObject(NOTES);
      expect(JSON.stringify(other.requests)).not.toContain('secret');
    });
  }
});
