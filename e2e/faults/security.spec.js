import { copyFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../../scripts/run.js';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { ENGINES } from './harness/engines.js';
import { byHand, deploy, fileOf, INDEX_PAGE, KINDS, lifeOf, MANIFEST, packagesOf, release } from './harness/releases.js';
import { declarerFor, expect, onEveryEngine } from './harness/suite.js';

const LOADED = { result: 'ok', log: lifeOf('Model 1', 'Users 1'), styled: { Model: 1, Users: 1 } };
const NONCE_ONLY = "default-src 'none'; script-src 'nonce-abc123'; style-src 'nonce-abc123'; connect-src 'self'";
const TRUSTED = "require-trusted-types-for 'script'; trusted-types";
const POLICIES = {
  'nonce-only, from the meta tag': [NONCE_ONLY, {}, '<meta property="csp-nonce" nonce="abc123">'],
  'nonce-only, from the option': [NONCE_ONLY, { nonce: 'abc123' }],
  "'self'-only": ["default-src 'self'", {}],
  'Trusted Types': [`${TRUSTED} lading`, {}],
  'Trusted Types under another name': [`${TRUSTED} shop`, { trustedTypes: 'shop' }],
};

const allow = (origin) => ({ 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' });

onEveryEngine((test) => {
  for (const [title, [policy, options, head]] of Object.entries(POLICIES)) {
    test(`${title}: no violation from any type, a retry, a chunk, the mask or a panel`, async ({ site, tab }) => {
      site.headers['content-security-policy'] = policy;
      for (const kind of KINDS) {
        deploy(site, await release(kind));
        for (const extension of ['js', 'css']) site.fail(fileOf('Model', extension), { status: 503 }, 1);
        await tab.start({ ...options, mask: { delay: 0 } }, { head });
        expect(await tab.load('Users'), kind).toMatchObject(LOADED);
        const mend = site.fail(fileOf('Notes', 'js'), { status: 403 });
        await tab.run(async () => {
          await (await Package.load('Users')).more?.();
          await createRouter({ outlet: '#app' }).navigate('/notes');
        });
        expect(await tab.run(() => [!!$('[data-lading-error=forbidden]'), problems]), kind).toEqual([true, []]);
        mend();
      }
    });
  }

  test("the host's own Trusted Types policy sees every script, and may refuse one", async ({ site, tab }) => {
    site.headers['content-security-policy'] = `${TRUSTED} shop`;
    deploy(site, await release('bundle'));
    await tab.open();
    await tab.run(() => {
      const createScriptURL = (url) => {
        if (url.includes('Notes')) throw new Error('refused');
        return url;
      };
      return start({ retries: 0, trustedTypes: trustedTypes.createPolicy('shop', { createScriptURL }) });
    });
    expect(await tab.load('Users')).toMatchObject(LOADED);
    expect((await tab.load('Notes')).result).toMatchObject({ code: 'network', cause: 'Error: refused' });
  });

  for (const kind of ['bundle', 'module', 'script']) {
    declarerFor(kind)(`${kind}: a policy that blocks the files is named`, async ({ site, tab }) => {
      site.headers['content-security-policy'] = NONCE_ONLY;
      deploy(site, await release(kind));
      await tab.start({ retries: 0 });
      const { result, log } = await tab.load('Notes');
      expect([result.code, log]).toEqual(['network', []]);
      expect(result.message).toContain('Content-Security-Policy');
      await tab.run(() => when(() => problems.length).then(() => ((problems.push = () => {}), (problems.length = 0))));
    });
  }

  for (const kind of KINDS) {
    test(`${kind}: credentials reach the manifest, scripts, stylesheets and chunks of another origin`, async ({
      site,
      serve,
      tab,
    }) => {
      const cdn = await serve();
      const cookie = `session${new URL(cdn.origin).port}=1`;
      cdn.headers = allow(site.origin);
      deploy(cdn, await release(kind));
      cdn.fail(/./, (request) => (request.headers.cookie?.includes(cookie) ? {} : { status: 401 }));
      await tab.start({ manifest: cdn.origin + MANIFEST });
      // Cookies know no ports.
      await tab.run((cookie) => (document.cookie = cookie), cookie);
      expect((await tab.load('Users')).result).toMatchObject({ code: 'forbidden', status: 401 });
      await tab.run(() => Package.configure({ credentials: 'include' }));
      cdn.requests.length = 0;
      expect(await tab.load('Users')).toMatchObject({ ...LOADED, retries: 0 });
      await tab.run(() => Package.load('Users').then(async (users) => void (await users.more?.())));
      expect(cdn.requests).toHaveLength(kind === 'bundle' ? 7 : 5);
    });

    declarerFor(kind)(`${kind}: resolveUrl falls back to another CDN`, async ({ site, serve, tab }) => {
      const mirror = await serve();
      mirror.headers = allow(site.origin);
      for (const server of [site, mirror]) deploy(server, await release(kind));
      site.fail(/^\/packages\//, { status: 503 });
      await tab.open();
      await tab.run(
        (mirror) => start({ resolveUrl: async (url, { attempt }) => (attempt ? url.replace(origin, mirror) : url) }),
        mirror.origin,
      );
      expect(await tab.load('Users')).toMatchObject(LOADED);
      expect(await tab.run(() => Package.load('Users').then((users) => outcome(Promise.resolve(users.more?.()))))).toBe('ok');
    });

    test(`${kind}: where another origin hides the cause, CORS is named`, async ({ engine, serve, tab }) => {
      const cdn = await serve();
      const { manifest, files } = await release(kind);
      cdn.put(files);
      await tab.start({ manifest: { ...manifest, base: `${cdn.origin}/packages/` }, retries: 0 });
      for (const file of [fileOf('Notes', 'css'), fileOf('Model', 'js')]) {
        for (const fault of [{ status: 404 }, INDEX_PAGE]) {
          const mend = cdn.fail(file, { ...fault, headers: { ...fault.headers, 'cache-control': 'no-store' } });
          const { result } = await tab.load(file.source.includes('Notes') ? 'Notes' : 'Model');
          expect(result.message, `${file} ${fault.status ?? 'HTML'}`).toContain('CORS');
          // WebKit runs an HTML answer as a classic script, and hides the error.
          const ran = engine === 'webkit' && kind === 'script' && fault === INDEX_PAGE && file.source.includes('Model');
          expect(result.code).toBe(ran ? 'evaluation' : 'network');
          if (ran) await tab.run(() => when(() => problems.pop()));
          expect(result.status).toBeUndefined();
          mend();
        }
      }
    });
  }

  test('classic scripts and stylesheets without a hash need no CORS', async ({ serve, tab }) => {
    const cdn = await serve();
    const { manifest, files } = await release('script');
    cdn.put(files);
    cdn.fail(fileOf('Model', 'js'), { status: 503 }, 1);
    await tab.start({ manifest: { ...manifest, base: `${cdn.origin}/packages/` } });
    expect(await tab.load('Users')).toMatchObject(LOADED);
  });

  test('a classic script of another origin that throws is an evaluation failure, and runs once', async ({ serve, tab }) => {
    const cdn = await serve();
    cdn.put({ '/a.js': 'log.push("run"); throw new Error("hidden")' });
    await tab.start({ manifest: { packages: { A: { type: 'script', js: `${cdn.origin}/a.js` } } } });
    expect(await tab.load('A')).toMatchObject({
      result: { code: 'evaluation', message: expect.stringMatching(/CORS|Error: hidden/) },
      log: ['run'],
    });
    // Where the engine hides the error, it is left to the console.
    await tab.run(() => new Promise((resolve) => setTimeout(resolve)).then(() => problems.pop()));
  });

  test('a chunk, a font and an image resolve against their package, on another origin under a sub-path', async ({
    site,
    serve,
    tab,
  }) => {
    const cdn = await serve();
    cdn.headers = allow(site.origin);
    const { manifest, files } = await packagesOf('bundle', {
      Users: {
        js: `import url from './logo.svg?no-inline'; export const logo = url, more = () => import('./more.js');`,
        css: `@font-face { font-family: Brand; src: url(./brand.woff2?no-inline) } #app { height: 9px; background: url(./back.svg?no-inline) }`,
        more: { 'more.js': 'log.push("more")', 'brand.woff2': 'font', 'logo.svg': '<svg id="a"/>', 'back.svg': '<svg id="b"/>' },
      },
    });
    for (const [name, content] of Object.entries({ ...files, [MANIFEST]: manifest })) cdn.put({ [`/shop/v1${name}`]: content });
    await tab.start({ manifest: `${cdn.origin}/shop/v1${MANIFEST}` }, { at: '/a/b/c' });
    const log = await tab.run(async () => {
      const { logo, more } = await Package.load('Users');
      await Promise.all([more(), fetch(logo), document.fonts.load('1em Brand').catch(() => {})]);
      return log;
    });
    expect(log).toEqual(['more']);
    await expect
      .poll(() => new Set(cdn.asked(/\/Users\//)))
      .toEqual(new Set(Object.keys(files).map((name) => `/shop/v1${name}`)));
    expect(site.asked(/packages|svg|woff2/)).toEqual([]);
  });

  test('text stays text, names are just names, and URLs that hold code are refused', async ({ site, tab }) => {
    const markup = '<img src=x onerror="log.push(1)">';
    const { manifest, files } = byHand('module', {
      Notes: { js: `throw new Error(${JSON.stringify(markup)})`, routes: ['/notes'], meta: { title: markup } },
    });
    const answer = site.hold(fileOf('Notes', 'js'));
    const odd = `"__proto__": {}, "constructor": { "requires": { "__proto__": "*" } }, "J": { "js": "javascript:log.push(1)" }, "D": { "css": " DATA:text/css," }`;
    deploy(site, { files, manifest: `{ "packages": { ${odd}, "Notes": ${JSON.stringify(manifest.packages.Notes)} } }` });
    await tab.start();
    await tab.run(() => void (window.shown = createRouter({ outlet: '#app' }).navigate('/notes')));
    expect(await tab.run(() => when(() => $('[data-lading-mask]')?.textContent))).toContain(markup);
    answer();
    expect(await tab.run(() => shown.then(() => $('[data-lading-error]').textContent))).toContain(markup);
    const codes = await tab.run(async () => {
      const results = await Promise.all(
        ['constructor', '__proto__', 'toString', 'J', 'D'].map((name) => outcome(Package.load(name))),
      );
      return [...results.map((result) => result.code ?? result), log.length, document.images.length];
    });
    expect(codes).toEqual(['ok', 'ok', 'unknown-package', 'invalid-manifest', 'invalid-manifest', 0, 0]);
  });

  test('script packages with an inline manifest load from file://', async ({ site, engine }) => {
    const { manifest, files } = await release('hashed script');
    manifest.packages.Gone = { type: 'script', js: 'gone.js' };
    manifest.packages.Bare = { type: 'script', css: 'gone.css' };
    manifest.packages.Throws = { type: 'script', js: '../throws.js' };
    async function main(manifest, to) {
      await start({ manifest: { ...manifest, base: 'packages' }, retries: 0 });
      const results = [];
      for (const name of ['Users', 'Gone', 'Bare', 'Throws']) results.push(await outcome(Package.load(name)));
      const page = { codes: results.map((result) => result.code ?? result), log, styled: styled() };
      fetch(`${to}?${encodeURIComponent(JSON.stringify(page))}`, { mode: 'no-cors' });
    }
    const folder = temporaryFolder();
    copyFileSync(path.join(ROOT, 'dist/lading.global.js'), path.join(folder, 'lading.js'));
    copyFileSync(new URL('harness/host.js', import.meta.url), path.join(folder, 'host.js'));
    writeFiles(folder, {
      ...files,
      'throws.js': 'throw new Error("boom")',
      'index.html': `<!doctype html><script src="lading.js"></script><script src="host.js"></script>
        <body><script>(${main})(${JSON.stringify(manifest)}, '${site.origin}/result')</script>`,
    });
    const reported = new Promise((resolve) => site.fail('/result', (request) => resolve(request.url.split('?')[1])));
    const close = await ENGINES[engine].open(pathToFileURL(path.join(folder, 'index.html')).href);
    const page = JSON.parse(decodeURIComponent(await reported));
    await close();
    rmSync(folder, { recursive: true });
    expect(page).toEqual({ codes: ['ok', 'not-found', 'not-found', 'evaluation'], log: LOADED.log, styled: LOADED.styled });
  });
});
