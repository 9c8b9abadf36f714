import { deploy, fileOf, HASHED, INDEX_PAGE, KINDS, lifeOf, MANIFEST, release } from './harness/releases.js';
import { declarerFor, expect, onEveryEngine } from './harness/suite.js';

const LOADED = { result: 'ok', log: lifeOf('Model 1', 'Users 1'), styled: { Model: 1, Users: 1 }, masked: false };
const CACHED = { 'cache-control': 'max-age=31536000, immutable' };

const PASSING = {
  'a 503': { status: 503 },
  'a dropped connection': { drop: true },
  'the index page': INDEX_PAGE,
};
const LASTING = [
  ['not-found', { status: 404 }, 404],
  ['network', { status: 503 }, 503],
  ['wrong-content-type', INDEX_PAGE, 200],
];

onEveryEngine((test) => {
  for (const kind of KINDS) {
    const declare = declarerFor(kind);
    test.describe(kind, () => {
      test.beforeEach(async ({ site }) => deploy(site, await release(kind)));

      declare('when all goes well, each file is fetched once, though none may be cached', async ({ site, tab }) => {
        site.fail(/^\/packages\//, { headers: { 'cache-control': 'no-store' } });
        await tab.start();
        await tab.run(() => Promise.all([Package.load('Users'), Package.load('Model'), Package.load('Users')]).then(() => {}));
        expect(await tab.load('Users')).toEqual({ ...LOADED, retries: 0 });
        expect(site.asked(/^\/packages\//)).toHaveLength(5);
      });

      declare('all files are asked for before any is answered', async ({ site, tab }) => {
        const files = /\/(Model|Users)\//;
        const answer = site.hold(files);
        await tab.start();
        const load = tab.load('Users');
        await expect.poll(() => site.asked(files)).toHaveLength(4);
        answer();
        expect(await load).toMatchObject(LOADED);
      });

      test('a prefetch runs and styles nothing, and the load after it fetches nothing', async ({ site, tab }) => {
        await tab.start();
        expect(await tab.run(() => Package.prefetch('Users').then(() => [log, styled()]))).toEqual([[], {}]);
        expect(site.asked(/^\/packages\//)).toHaveLength(5);
        expect(await tab.load('Users')).toMatchObject(LOADED);
        expect(site.asked(/^\/packages\//)).toHaveLength(5);
      });

      for (const [title, fault] of Object.entries(PASSING)) {
        declare(`the same call recovers from ${title}, once on each file and the manifest`, async ({ site, tab }) => {
          const files = [MANIFEST, ...['Model', 'Users'].flatMap((name) => [fileOf(name, 'js'), fileOf(name, 'css')])];
          for (const file of files) site.fail(file, fault, 1);
          await tab.start();
          expect(await tab.load('Users')).toMatchObject(LOADED);
          for (const file of files) expect(site.asked(file).length).toBeGreaterThan(1);
        });
      }

      for (const query of ['', '?signature=1']) {
        declare(`a retry gets past a bad answer in the cache${query && ', under a signed URL'}`, async ({ site, tab }) => {
          for (const extension of ['js', 'css'])
            site.fail(fileOf('Model', extension), { ...INDEX_PAGE, headers: { ...INDEX_PAGE.headers, ...CACHED } }, 1);
          await tab.open();
          await tab.run((query) => start({ resolveUrl: (url) => url + query }), query);
          expect(await tab.load('Users')).toMatchObject(LOADED);
        });
      }

      declare('a signed URL stays as it is, and its retry reaches the server', async ({ site, tab }) => {
        for (const extension of ['js', 'css']) site.fail(fileOf('Model', extension), { status: 503 }, 3);
        site.fail(/^\/packages\//, (request) => (request.url.endsWith('?signature=1') ? {} : { status: 403 }));
        await tab.open();
        await tab.run(() => start({ resolveUrl: (url) => `${url}?signature=1` }));
        expect(await tab.load('Users')).toMatchObject(LOADED);
      });

      for (const extension of ['js', 'css']) {
        const file = fileOf('Model', extension);

        declare(
          `a dependency's ${extension} that fails for good gets its true code, and loads once mended`,
          async ({ isBare, site, tab }) => {
            await tab.start({ retries: 1 });
            for (const [code, fault, status] of LASTING) {
              const mend = site.fail(file, fault);
              const before = site.asked(file).length;
              const { result, ...page } = await tab.load('Users');
              expect(result).toMatchObject({ code, status, package: 'Model', chain: ['Users', 'Model'] });
              expect(result.url).toMatch(file);
              expect(result.message).toContain(result.url);
              expect(page).toMatchObject({ log: [], masked: false });
              expect(page.styled).toEqual({});
              expect(site.asked(file).length - before).toBeLessThanOrEqual(6);
              // The kernel keeps no statuses.
              const statuses = await tab.run(() => Package.status && ['Users', 'Model'].map(Package.status));
              expect(statuses).toEqual(isBare ? undefined : ['failed', 'failed']);
              mend();
            }
            expect(await tab.load('Users')).toMatchObject(LOADED);
          },
        );

        declare(
          `a forbidden ${extension} file is not retried, spoils no other, and loads after a login`,
          async ({ site, tab }) => {
            await tab.start();
            for (const status of [401, 403]) {
              const login = site.fail(file, { status });
              expect(await tab.load('Users')).toMatchObject({ result: { code: 'forbidden', status }, retries: 0, log: [] });
              if (status === 403) expect((await tab.load('Notes')).result).toBe('ok');
              login();
            }
            expect(await tab.load('Users')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1', 'Model 1', 'Users 1') });
          },
        );

        declare(
          `a ${extension} file that comes too late is a timeout, and registers once on the next call`,
          async ({ site, tab }) => {
            const answer = site.hold(file);
            await tab.start();
            await tab.run(() => Package.ready.then(() => Package.configure({ timeout: 300, retries: 0 })));
            expect(await tab.load('Model')).toMatchObject({
              result: { code: 'timeout', package: 'Model' },
              log: [],
              masked: false,
            });
            answer();
            await tab.run(() => Package.configure({ timeout: 30_000 }));
            const other = await tab.load('Notes');
            expect([other.log, other.styled]).toEqual([lifeOf('Notes 1'), { Notes: 1 }]);
            expect(await tab.load('Users')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1', 'Model 1', 'Users 1') });
          },
        );

        declare(
          `a second call does not fail on a request for ${extension} that the first one left behind`,
          async ({ site, tab }) => {
            const answer = site.hold(file, 1);
            site.fail(file, { status: 503 }, 1);
            await tab.open();
            // This failure needs no `fetch`, which Firefox would queue behind the stylesheet.
            await tab.run(() => {
              window.online = false;
              return start({
                retries: 0,
                resolveUrl: (url) => (online || !url.includes('/Users/') ? url : Promise.reject(new Error('no signature'))),
              });
            });
            expect((await tab.load('Users')).result).toMatchObject({ code: 'network', package: 'Users' });
            await expect.poll(() => site.asked(file)).toHaveLength(1);
            await tab.run(() => {
              window.online = true;
              events.length = 0;
              window.second = outcome(Package.load('Users'));
              return when(() => events.some((event) => event.type === 'progress'));
            });
            answer();
            expect(await tab.run(() => second)).toBe('ok');
            expect(await tab.load('Users')).toMatchObject(LOADED);
          },
        );

        if (!HASHED.includes(kind)) continue;
        // WebKitGTK takes a short body for whole, so only a hash shows it on every engine.
        declare(`the same call recovers from a ${extension} file that is cut short`, async ({ site, tab }) => {
          site.fail(file, { body: '/* cut */', headers: { 'content-length': 999, connection: 'close' } }, 1);
          await tab.start();
          expect(await tab.load('Users')).toMatchObject(LOADED);
        });

        declare(`an altered ${extension} file is refused, and none of it takes effect`, async ({ site, tab }) => {
          const body = extension === 'js' ? 'log.push("altered")' : ':root { --Model: 9 }';
          const mend = site.fail(file, { body });
          await tab.start({ retries: 1 });
          const { result, log, styled } = await tab.load('Users');
          expect(result).toMatchObject({ code: 'integrity', package: 'Model' });
          expect([log, styled]).toEqual([[], {}]);
          mend();
          expect(await tab.load('Users')).toMatchObject(LOADED);
        });
      }
    });
  }
});
