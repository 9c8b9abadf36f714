import {
  byHand,
  deploy,
  fileOf,
  INDEX_PAGE,
  KINDS,
  lifeOf,
  MANIFEST,
  packagesOf,
  release,
  sourceOf,
} from './harness/releases.js';
import { expect, onBothLoaders, onEveryEngine } from './harness/suite.js';

/** How servers answer for a file that a deploy has removed. */
const GONE = { 'a 404': { status: 404 }, 'the index page': INDEX_PAGE, "an object store's 403": { status: 403 } };

const answerFor = (site, { files }, fault) => Object.keys(files).forEach((file) => site.fail(file, fault));

onEveryEngine((test) => {
  for (const kind of ['bundle', 'module', 'script']) {
    for (const [title, fault] of Object.entries(GONE)) {
      test(`${kind}: an open tab follows a deploy whose old files give ${title}`, async ({ site, tab }) => {
        const old = await release(kind);
        deploy(site, old);
        site.fail(MANIFEST, { headers: { 'cache-control': 'max-age=31536000, immutable' } });
        await tab.start();
        await tab.run(async () => {
          window.router = createRouter({ outlet: '#app' });
          await router.navigate('/notes');
          $('input').value = 'typed';
        });
        deploy(site, await release(kind, 2));
        answerFor(site, old, fault);
        expect(await tab.run(() => Promise.all([outcome(Package.load('Model')), router.navigate('/users')]))).toEqual([
          'ok',
          true,
        ]);
        expect(await tab.load('Users')).toMatchObject({
          log: lifeOf('Notes 1', 'Model 2', 'Users 2'),
          styled: { Notes: 1, Model: 2, Users: 2 },
        });
        expect(site.asked(MANIFEST)).toHaveLength(2);
        expect(await tab.run(() => router.navigate('/notes').then(() => $('input').value))).toBe('typed');
        expect(await tab.run(() => events.filter((event) => event.type === 'error'))).toEqual([]);
      });
    }
  }

  for (const [title, fault] of Object.entries(GONE)) {
    onBothLoaders(
      `old files that give ${title} lead a load to the new build, and a running one to a mismatch`,
      async ({ site, tab }) => {
        const old = await release('bundle');
        deploy(site, old);
        await tab.start();
        await tab.load('Users');
        deploy(site, await release('bundle', 2));
        answerFor(site, old, fault);
        expect(await tab.load('Notes')).toMatchObject({ log: lifeOf('Model 1', 'Users 1', 'Notes 2'), styled: { Notes: 2 } });
        const chunk = await tab.run(async () => outcome((await Package.load('Users')).more()));
        expect(chunk).toMatchObject({ code: 'version-mismatch', package: 'Users' });
      },
    );
  }

  for (const kind of KINDS) {
    test(`${kind}: refresh names what is newer, and unload and load swap it, under unchanged URLs too`, async ({ site, tab }) => {
      const unhashed = (text) => text.replace(/index-[\w-]{8}/g, 'index');
      const inPlace = ({ manifest, files }) => ({
        manifest: unhashed(JSON.stringify(manifest)),
        files: Object.fromEntries(Object.entries(files).map(([name, content]) => [unhashed(name), content])),
      });
      site.fail(/\/index\.(js|css)$/, { headers: { 'cache-control': 'max-age=600' } });
      deploy(site, inPlace(await release(kind)));
      await tab.start();
      await tab.load('Notes');
      expect(await tab.run(() => Package.refresh())).toEqual([]);
      deploy(site, inPlace(await release(kind, 2)));
      expect(await tab.run(() => Package.refresh())).toEqual(['Notes']);
      await tab.run(() => Package.unload('Notes'));
      expect(await tab.load('Notes')).toMatchObject({
        log: [...lifeOf('Notes 1'), 'destroy Notes 1', ...lifeOf('Notes 2')],
        styled: { Notes: 2 },
      });
      expect(await tab.run(() => Package.refresh())).toEqual([]);
    });
  }

  test('a file that a deploy has changed under its old name is followed by its new hash', async ({ site, tab }) => {
    const [old, next] = [await release('hashed module'), await release('hashed module', 2)];
    deploy(site, old);
    await tab.start();
    await tab.run(() => Package.ready);
    const { js } = next.manifest.packages.Notes;
    next.files[`/packages/${old.manifest.packages.Notes.js.url}`] = next.files[`/packages/${js.url}`];
    js.url = old.manifest.packages.Notes.js.url;
    deploy(site, next);
    site.put(Object.fromEntries(Object.entries(old.files).filter(([name]) => name.endsWith('.css'))));
    const { log, styled } = await tab.load('Notes');
    expect([log, styled]).toEqual([lifeOf('Notes 2'), { Notes: 2 }]);
  });

  test('nothing of the old build runs when a deploy falls between two of its files', async ({ site, tab }) => {
    const old = await release('bundle');
    deploy(site, old);
    await tab.start();
    await tab.run(() => Package.prefetch('Model'));
    deploy(site, await release('bundle', 2));
    const { log, styled } = await tab.load('Users');
    expect([log, styled]).toEqual([lifeOf('Model 2', 'Users 2'), { Model: 2, Users: 2 }]);
    expect(await tab.run(() => document.querySelectorAll('link').length)).toBe(2);
  });

  test('a new package that needs a newer dependency than the loaded one is a mismatch, with a Reload button', async ({
    site,
    tab,
  }) => {
    deploy(site, await release('bundle'));
    await tab.start();
    await tab.load('Model');
    const next = await release('bundle', 2);
    next.manifest.packages.Users.requires = { Model: '^2' };
    deploy(site, next);
    const { result, log } = await tab.load('Users');
    expect(result).toMatchObject({
      code: 'version-mismatch',
      message: expect.stringMatching(/"Users".*"Model" \^2.*1\.0\.0 is loaded/),
    });
    expect(log).toEqual(lifeOf('Model 1'));
    const panel = await tab.run(async () => {
      await createRouter({ outlet: '#app' }).navigate('/users');
      return [$('[data-lading-error]').dataset.ladingError, !!$('[data-lading-action=reload]')];
    });
    expect(panel).toEqual(['version-mismatch', true]);
  });

  test('a new package that imports a name the loaded dependency lacks is a mismatch, and does not run', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    await tab.start();
    await tab.load('Model');
    deploy(
      site,
      await packagesOf('bundle', {
        Model: { version: '1.1.0', js: 'export const added = 1;' },
        Users: { requires: ['Model'], js: `import { added } from 'Model'; log.push(added);` },
      }),
    );
    expect(await tab.load('Users')).toMatchObject({
      result: { code: 'version-mismatch', message: expect.stringMatching(/"Users".*"added" from "Model"/) },
      log: lifeOf('Model 1'),
    });
    await tab.run(() => Package.unload('Model'));
    expect(await tab.load('Users')).toMatchObject({ result: 'ok', log: [...lifeOf('Model 1'), 'destroy Model 1', 1] });
  });

  onBothLoaders('a package that a deploy has removed is unknown, and one that it has added is found', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    await tab.start();
    await tab.run(() => Package.ready);
    deploy(site, byHand('hashed bundle', { Fresh: { js: sourceOf('Fresh', 2) } }));
    expect((await tab.load('Notes')).result.code).toBe('unknown-package');
    expect(await tab.load('Fresh')).toMatchObject({ result: 'ok', log: lifeOf('Fresh 2') });
  });

  test('a load gives up on a server that lists new, missing files for ever', async ({ site, tab }) => {
    let build = 0;
    site.fail(MANIFEST, () => ({ body: JSON.stringify({ packages: { Notes: { js: `notes-${++build}.js` } } }) }));
    await tab.start();
    expect((await tab.load('Notes')).result.code).toBe('not-found');
    expect(build).toBeLessThanOrEqual(5);
  });

  onBothLoaders('a file that is gone stays not-found while the manifest is down too', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    await tab.start({ retries: 1 });
    await tab.run(() => Package.ready);
    site.fail(MANIFEST, { status: 503 });
    site.fail(fileOf('Notes', 'js'), { status: 404 });
    expect((await tab.load('Notes')).result).toMatchObject({ code: 'not-found', package: 'Notes' });
    expect((await tab.load('Users')).result).toBe('ok');
  });

  test.describe('a lazy chunk', () => {
    const more = (tab) =>
      tab.run(async () => {
        const users = await Package.load('Users');
        const result = await outcome(users.more().then(({ seen }) => log.push(seen === users.token ? 'shared' : 'copied')));
        return { result, log: log.slice(4), More: styled().More ?? 0 };
      });
    const WORKS = { result: 'ok', log: ['run More 1', 'shared'], More: 1 };
    test.beforeEach(async ({ site }) => deploy(site, await release('bundle')));

    onBothLoaders('recovers from passing faults, and shares an entry that was itself retried', async ({ site, tab }) => {
      site.fail(fileOf('Users', 'js'), { status: 503 }, 1);
      site.fail(fileOf('Users', 'js', 'more'), { status: 503 }, 1);
      site.fail(fileOf('Users', 'css', 'more'), INDEX_PAGE, 1);
      await tab.start();
      expect(await more(tab)).toEqual(WORKS);
    });

    for (const extension of ['js', 'css']) {
      onBothLoaders(
        `whose ${extension} fails for good gets its true code, leaves nothing, and loads once mended`,
        async ({ site, tab }) => {
          await tab.start({ retries: 0 });
          for (const [code, fault] of [
            ['not-found', { status: 404 }],
            ['forbidden', { status: 403 }],
            ['network', { status: 503 }],
            ['wrong-content-type', INDEX_PAGE],
            ['integrity', { body: extension === 'js' ? 'log.push("altered")' : ':root { --More: 9 }' }],
          ]) {
            const mend = site.fail(fileOf('Users', extension, 'more'), (request) => ({
              ...fault,
              headers: { ...fault.headers, 'cache-control': request.url.includes('?') ? 'no-cache' : 'no-store' },
            }));
            expect(await more(tab)).toMatchObject({ result: { code, package: 'Users' }, log: [], More: 0 });
            mend();
          }
          expect(await more(tab)).toEqual(WORKS);
        },
      );
    }

    onBothLoaders('that comes too late is a timeout, and runs once on the next call', async ({ site, tab }) => {
      await tab.start({ retries: 0 });
      await tab.load('Users');
      const answer = site.hold(/more/);
      await tab.run(() => Package.configure({ timeout: 300 }));
      expect(await more(tab)).toMatchObject({ result: { code: 'timeout', package: 'Users' }, log: [], More: 0 });
      answer();
      await tab.run(() => Package.configure({ timeout: 30_000 }));
      expect(await more(tab)).toEqual(WORKS);
    });

    onBothLoaders('that throws is an evaluation failure, and leaves its package loaded', async ({ tab }) => {
      await tab.start();
      await tab.load('Users');
      await tab.run(() => void (log.push = () => null.boom));
      expect((await more(tab)).result).toMatchObject({ code: 'evaluation', url: expect.stringMatching(/more.*js$/) });
      await tab.run(() => delete log.push);
      // As an ES module, it runs once in each load of its package.
      expect((await more(tab)).result).toMatchObject({ code: 'evaluation' });
      // Its controllers would start a second time if the package had been dropped.
      expect(await tab.load('Users')).toMatchObject({ result: 'ok', log: lifeOf('Model 1', 'Users 1') });
    });

    test('that a deploy has removed is a mismatch: two builds are never mixed', async ({ site, tab }) => {
      await tab.start();
      await tab.load('Users');
      deploy(site, await release('bundle', 2));
      expect(await more(tab)).toMatchObject({ result: { code: 'version-mismatch', package: 'Users' }, log: [], More: 0 });
      await tab.run(() => Package.unload('Users'));
      expect(await more(tab)).toEqual({
        result: 'ok',
        log: ['destroy Users 1', ...lifeOf('Users 2'), 'run More 2', 'shared'],
        More: 2,
      });
    });

    test('that a deploy has kept still loads', async ({ site, tab }) => {
      await tab.start();
      await tab.load('Users');
      const next = await release('bundle', 2);
      site.put({ ...next.files, [MANIFEST]: next.manifest });
      await tab.run(() => Package.refresh());
      site.fail(fileOf('Users', 'js', 'more'), { status: 503 }, 1);
      expect(await more(tab)).toEqual(WORKS);
    });

    test('whose server is down is a network failure, though a newer build exists', async ({ site, tab }) => {
      await tab.start({ retries: 0 });
      await tab.load('Users');
      site.put({ [MANIFEST]: (await release('bundle', 2)).manifest });
      await tab.run(() => Package.refresh());
      site.fail(fileOf('Users', 'js', 'more'), { status: 503 });
      expect((await more(tab)).result).toMatchObject({ code: 'network', status: 503 });
    });
  });
});
