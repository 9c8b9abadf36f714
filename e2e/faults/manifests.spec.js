import { byHand, deploy, INDEX_PAGE, lifeOf, MANIFEST, release, sourceOf } from './harness/releases.js';
import { expect, onBothLoaders, onEveryEngine } from './harness/suite.js';

const PRELOAD = `<link rel="preload" as="fetch" href="${MANIFEST}">`;
const TEAM = '/packages/team.json';

onEveryEngine((test) => {
  test.beforeEach(async ({ site }) => {
    deploy(site, await release('bundle'));
    const { manifest, files } = byHand('module', { Billing: { js: sourceOf('Billing', 1) } });
    site.put({ ...files, [TEAM]: manifest });
  });

  test('a manifest that fails gets its true code, and is asked for again by the next load', async ({ site, tab }) => {
    let mend = site.fail(MANIFEST, { status: 500 });
    await tab.start({ retries: 1 });
    expect(await tab.run(() => outcome(Package.ready))).toMatchObject({ code: 'network', status: 500 });
    for (const [code, fault, requests] of [
      ['not-found', { status: 404 }, 2],
      ['forbidden', { status: 401 }, 1],
      ['wrong-content-type', INDEX_PAGE, 2],
      ['invalid-manifest', { body: '{ "packages": ' }, 1],
      ['invalid-manifest', { body: '{ "format": 2 }' }, 1],
    ]) {
      mend();
      mend = site.fail(MANIFEST, fault);
      const before = site.asked(MANIFEST).length;
      expect(await tab.load('Notes')).toMatchObject({ result: { code, url: site.origin + MANIFEST }, masked: false });
      expect(site.asked(MANIFEST).length - before).toBe(requests);
    }
    mend();
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1') });
  });

  onBothLoaders('a manifest that never comes is a timeout', async ({ site, tab }) => {
    const answer = site.hold(MANIFEST);
    await tab.start({ timeout: 200, retries: 0 });
    expect((await tab.load('Notes')).result).toMatchObject({ code: 'timeout', url: site.origin + MANIFEST });
    answer();
    await tab.run(() => Package.configure({ timeout: 30_000 }));
    expect((await tab.load('Notes')).result).toBe('ok');
  });

  for (const head of ['', PRELOAD, PRELOAD.replace('>', ' crossorigin>')]) {
    test(`a manifest with a long max-age is revalidated on the next visit${head && `, despite ${head}`}`, async ({
      site,
      tab,
    }) => {
      site.fail(MANIFEST, { headers: { 'cache-control': 'max-age=31536000, immutable' } });
      const versions = () => tab.run(() => Package.ready.then(() => Package.list()[0].version));
      await tab.start({}, { head });
      expect(await versions()).toBe('1.0.0');
      deploy(site, await release('module', 2));
      await tab.start({}, { head });
      expect(await versions()).toBe('2.0.0');
    });
  }

  onBothLoaders("the host's preload link is used", async ({ site, tab }) => {
    await tab.start({}, { head: PRELOAD });
    expect((await tab.load('Notes')).result).toBe('ok');
    expect(site.asked(MANIFEST)).toHaveLength(1);
  });

  for (const [crossorigin, credentials] of [
    ['anonymous', 'same-origin'],
    ['use-credentials', 'include'],
  ]) {
    test(`the host's preload link to another origin is used, with ${credentials} credentials`, async ({
      engine,
      site,
      serve,
      tab,
    }) => {
      const cdn = await serve();
      cdn.headers = {
        'access-control-allow-origin': site.origin,
        'access-control-allow-credentials': 'true',
        'timing-allow-origin': '*',
      };
      deploy(cdn, await release('module'));
      const manifest = cdn.origin + MANIFEST;
      await tab.start(
        { manifest, credentials },
        { head: `<link rel="preload" as="fetch" href="${manifest}" crossorigin="${crossorigin}">` },
      );
      expect((await tab.load('Notes')).result).toBe('ok');
      // WebKit does not tell whether another origin's answer came from the cache.
      expect(cdn.asked(MANIFEST)).toHaveLength(engine === 'webkit' ? 2 : 1);
    });
  }

  onBothLoaders('a preload that failed is asked for again', async ({ site, tab }) => {
    site.fail(MANIFEST, { status: 401 }, 1);
    await tab.start({ retries: 0 }, { head: PRELOAD });
    expect(await tab.run(() => outcome(Package.ready))).toBe('ok');
  });

  test('a deploy is found though the server gives every manifest one ETag', async ({ site, tab }) => {
    site.fail(MANIFEST, ({ headers }) => ({ status: headers['if-none-match'] && 304, headers: { etag: '"1"' } }));
    await tab.start();
    await tab.run(() => Package.ready);
    deploy(site, await release('module', 2));
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: lifeOf('Notes 2') });
  });

  test("a user's own manifest gains a package after a login", async ({ site, tab }) => {
    const { manifest } = await release('module');
    const login = site.fail(MANIFEST, {
      body: JSON.stringify({ packages: { Notes: { ...manifest.packages.Notes, enabled: false } } }),
    });
    await tab.start();
    expect((await tab.load('Notes')).result.code).toBe('disabled');
    expect((await tab.load('Users')).result.code).toBe('unknown-package');
    login();
    expect((await tab.load('Notes')).result).toBe('ok');
    expect((await tab.load('Users')).result).toBe('ok');
  });

  test('a package that a deploy has added is found by the first call', async ({ site, tab }) => {
    await tab.start();
    await tab.run(() => Package.ready);
    deploy(site, byHand('module', { Fresh: { js: sourceOf('Fresh', 2) } }));
    expect(await tab.load('Fresh')).toMatchObject({ result: 'ok', log: lifeOf('Fresh 2') });
  });

  test("one team's manifest being down leaves the others' packages working", async ({ site, tab }) => {
    const mend = site.fail(TEAM, { status: 503 });
    await tab.start({ manifest: [TEAM, MANIFEST], retries: 0 });
    expect(await tab.run(() => outcome(Package.ready))).toBe('ok');
    expect((await tab.load('Users')).result).toBe('ok');
    expect((await tab.load('Billing')).result).toMatchObject({ code: 'network', status: 503, url: site.origin + TEAM });
    mend();
    expect((await tab.load('Billing')).result).toBe('ok');
  });

  test("one team's manifest hanging holds up neither the others' packages nor their deploy", async ({ site, tab }) => {
    site.hold(TEAM);
    await tab.start({ manifest: [TEAM, MANIFEST], timeout: 0 });
    expect((await tab.load('Notes')).result).toBe('ok');
    deploy(site, await release('module', 2));
    expect(await tab.load('Users')).toMatchObject({ result: 'ok', styled: { Users: 2 } });
  });

  test('a relative manifest URL is fixed when it is configured', async ({ tab }) => {
    await tab.start({ manifest: 'packages/manifest.json' });
    await tab.run(() => (history.pushState(null, '', '/a/b/c'), Package.refresh()));
    expect((await tab.load('Users')).result).toBe('ok');
  });

  test('files resolve against where a redirect led', async ({ site, tab }) => {
    site.fail('/latest.json', { status: 302, headers: { location: MANIFEST } });
    await tab.start({ manifest: '/latest.json' });
    expect((await tab.load('Users')).result).toBe('ok');
  });

  test('a manifest that was saved by hand on Windows works as a clean one', async ({ site, tab }) => {
    site.put({ '/packages/notes/new.js': 'log.push("run")' });
    const text =
      '\ufeff// Büro\r\n{ "packages": { /* one */ "Notes": { "js": ["notes\\new.js",], "meta": { "title": "Büro" }, }, }, }\r\n';
    for (const body of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
      site.put({ [MANIFEST]: body });
      await tab.start();
      expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: ['run'] });
      expect(await tab.run(() => Package.list()[0].meta)).toEqual({ title: 'Büro' });
    }
  });

  test('a misspelt key is reported at once and fails that package alone; a misspelt name gets a suggestion', async ({
    site,
    tab,
  }) => {
    const { manifest } = await release('bundle');
    manifest.packages.Model.require = ['Notes'];
    site.put({ [MANIFEST]: manifest });
    await tab.start();
    const reported = await tab.run(() => Package.ready.then(() => events.flatMap(({ error }) => error?.message ?? [])));
    expect(reported).toEqual([expect.stringMatching(/packages\.Model.*"require".*Did you mean "requires"/)]);
    expect((await tab.load('Users')).result).toMatchObject({ code: 'invalid-manifest', chain: ['Users', 'Model'] });
    expect((await tab.load('notes')).result).toMatchObject({
      code: 'unknown-package',
      message: expect.stringContaining('"Notes"?'),
    });
    expect((await tab.load('Notes')).result).toBe('ok');
  });

  test('a cycle is spelt out, and nothing is fetched', async ({ site, tab }) => {
    const { manifest } = await release('module');
    manifest.packages.Model.requires = ['Users'];
    await tab.start({ manifest });
    const { result } = await tab.load('Users');
    expect(result).toMatchObject({ code: 'dependency-cycle', message: expect.stringContaining('Users → Model → Users') });
    expect(site.asked(/^\/packages/)).toEqual([]);
  });

  test('a manifest over 16 MB or 50,000 packages is refused', async ({ site, tab }) => {
    for (const [limit, body] of [
      ['16 MB', `{"packages":{}}${' '.repeat(17 * 2 ** 20)}`],
      ['50,000', { packages: { ...Array(50_001).fill({}) } }],
    ]) {
      site.put({ [MANIFEST]: body });
      await tab.start();
      expect(await tab.run(() => outcome(Package.ready))).toMatchObject({
        code: 'invalid-manifest',
        message: expect.stringContaining(limit),
      });
    }
  });

  test('a chain 10,000 deep loads, unloads, and fails from its far end', async ({ tab }) => {
    await tab.open();
    const results = await tab.run(async () => {
      const chain = (last) =>
        Object.fromEntries(Array.from({ length: 1e4 }, (_, i) => [`P${i}`, i < 9999 ? { requires: [`P${i + 1}`] } : last]));
      const sound = createLoader({ manifest: { packages: chain({}) } });
      const loaded = [await outcome(sound.load('P0')), sound.status('P9999')];
      await sound.unload('P9999', { cascade: true });
      const { code, chain: path } = await outcome(
        createLoader({ manifest: { packages: chain({ js: '/gone.js' }) }, retries: 0 }).load('P0'),
      );
      return [...loaded, sound.status('P0'), code, path.length];
    });
    expect(results).toEqual(['ok', 'loaded', 'idle', 'not-found', 1e4]);
  });
});
