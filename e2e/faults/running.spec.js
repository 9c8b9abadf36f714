import { byHand, deploy, fileOf, INDEX_PAGE, KINDS, lifeOf, packagesOf, release, sourceOf } from './harness/releases.js';
import { declarerFor, expect, onEveryEngine } from './harness/suite.js';

const CSS = ':root { --Notes: 1 }';
const FAULTY = {
  Throws: { css: CSS, js: `log.push('run'); if (!window.mended) throw new RangeError('boom');` },
  Parses: { css: CSS, js: `log.push('run'); log.push(JSON.parse('<html>'));` },
  Five: {
    css: CSS,
    js: `const definition = { controllers: Object.fromEntries([1, 2, 3, 4, 5].map((n) => ['C' + n, class {
      init(context) { context.control({ main: { click: () => log.push('click') } }); if (n === 3) throw new Error('third'); log.push('init ' + n); }
      destroy() { log.push('destroy ' + n); } }])) };`,
  },
  Measures: {
    css: '#app { width: 123px }',
    js: `const width = () => void log.push($('#app').offsetWidth); width();
      const definition = { controllers: { Main: class { init = width } }, views: { Main: width } };`,
    routes: ['/measures'],
  },
  Routed: {
    routes: ['/routed/*'],
    js: `const definition = { views: { Main() {} }, controllers: { Main: class { init(context) { context.route('/routed/:id', (params) => log.push(params)); } } } };`,
  },
};
const faulty = {};

onEveryEngine((test) => {
  for (const kind of ['bundle', 'module', 'script']) {
    test.describe(kind, () => {
      test.beforeEach(async ({ site }) => deploy(site, await (faulty[kind] ??= packagesOf(kind, FAULTY))));

      declarerFor(kind)('a file that throws is an evaluation failure, is not retried, and is not remembered', async ({ tab }) => {
        await tab.start();
        const { result, ...page } = await tab.load('Throws');
        expect(result).toMatchObject({
          code: 'evaluation',
          cause: 'RangeError: boom',
          url: expect.stringMatching(fileOf('Throws', 'js')),
        });
        expect(page).toEqual({ log: ['run'], styled: {}, retries: 0, masked: false });
        await tab.run(() => (window.mended = true));
        expect(await tab.load('Throws')).toMatchObject({ result: 'ok', styled: { Notes: 1 } });
      });

      declarerFor(kind)('a SyntaxError at run time is not taken for an HTML answer', async ({ tab }) => {
        await tab.start();
        expect(await tab.load('Parses')).toMatchObject({ result: { code: 'evaluation' }, log: ['run'], retries: 0 });
      });

      test('a syntax error is an evaluation failure, is not retried, and loads once mended in place', async ({ site, tab }) => {
        site.put({ '/typo.js': 'let = = 1;' });
        await tab.start({ manifest: { packages: { Typo: { type: kind, js: '/typo.js' } } } });
        expect(await tab.load('Typo')).toMatchObject({
          result: { code: 'evaluation', url: `${site.origin}/typo.js`, cause: expect.stringContaining('SyntaxError') },
          retries: 0,
        });
        site.put({
          '/typo.js':
            kind === 'bundle' ? 'export const format = 1, id = "./a"; export default async () => log.push(1)' : 'log.push(1)',
        });
        expect(await tab.load('Typo')).toMatchObject({ result: 'ok', log: [1] });
      });

      test('a controller that throws undoes those before it, its listeners and the styles', async ({ tab }) => {
        await tab.start();
        const { result, styled } = await tab.load('Five');
        expect([result, styled]).toEqual([expect.objectContaining({ code: 'registration', cause: 'Error: third' }), {}]);
        expect(await tab.run(() => ($('main').click(), log))).toEqual(['init 1', 'init 2', 'destroy 2', 'destroy 1']);
      });

      test('nothing runs before late styles apply', async ({ site, tab }) => {
        const answer = site.hold(fileOf('Measures', 'css'));
        await tab.start();
        await tab.run(async () => {
          window.shown = createRouter({ outlet: '#app' }).navigate('/measures');
          await when(() => events.some((event) => event.type === 'progress'));
        });
        expect(await tab.run(() => log)).toEqual([]);
        answer();
        expect(await tab.run(() => shown.then(() => log))).toEqual([123, 123, 123]);
      });

      test('a deep link runs its route handler once', async ({ tab }) => {
        await tab.start({}, { at: '/routed/a%20b' });
        await tab.run(async () => {
          createRouter({ outlet: '#app' });
          await when(() => log.length);
        });
        expect(await tab.run(() => log)).toEqual([{ id: 'a b' }]);
      });
    });
  }

  for (const kind of KINDS) {
    for (const query of ['', '?v=1']) {
      test(`${kind}: an attempt that hangs is given up${query && ', under a query too'}, and its late answer does nothing`, async ({
        site,
        tab,
      }) => {
        const { manifest, files } = await release(kind);
        deploy(site, { files, manifest: JSON.stringify(manifest).replace(/\.(js|css)"/g, `.$1${query}"`) });
        await tab.start();
        const answers = ['js', 'css'].map((extension) => site.hold(fileOf('Notes', extension), 1));
        await tab.run(async () => {
          await Package.ready;
          Package.configure({ timeout: 300, retries: 5 });
          Package.events$.subscribe((event) => event.type === 'retry' && Package.configure({ timeout: 30_000 }));
        });
        expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1'), styled: { Notes: 1 } });
        for (const answer of answers) answer();
        expect((await tab.load('Model')).log).toEqual(lifeOf('Notes 1', 'Model 1'));
      });
    }
  }

  test('a module whose top-level await never ends is a timeout', async ({ site, tab }) => {
    deploy(site, byHand('module', { Notes: { js: 'log.push("run"); await new Promise(() => {});' } }));
    await tab.start();
    await tab.run(() => Package.prefetch('Notes').then(() => Package.configure({ timeout: 500 })));
    expect(await tab.load('Notes')).toMatchObject({ result: { code: 'timeout' }, log: ['run'], masked: false });
  });

  for (const kind of ['module', 'hashed module']) {
    test(`${kind}: a top-level await is waited for, and may fail`, async ({ engine, site, tab }) => {
      const wait = 'await new Promise((resolve) => setTimeout(resolve, 50));';
      deploy(
        site,
        byHand(kind, { Notes: { js: wait + sourceOf('Notes', 1) }, Late: { js: `${wait} throw new RangeError('late');` } }),
      );
      await tab.start();
      expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1') });
      // WebKit reports this error of a script element to nobody, so the module only never finishes.
      const isSilent = engine === 'webkit' && kind === 'hashed module';
      if (isSilent) await tab.run(() => Package.prefetch('Late').then(() => Package.configure({ timeout: 500 })));
      expect((await tab.load('Late')).result).toMatchObject(
        isSilent ? { code: 'timeout' } : { code: 'evaluation', cause: 'RangeError: late' },
      );
    });
  }

  test('a theme is swapped in one frame, and each sheet is fetched once', async ({ site, tab }) => {
    site.put({ '/light.css': '#app { width: 1px; --Notes: 1 }', '/dark.css': '#app { width: 2px }' });
    site.fail(/\.css$/, { headers: { 'cache-control': 'no-store' } });
    const variants = ['light', 'dark'].map((theme) => ({ when: { theme }, css: `/${theme}.css` }));
    await tab.start({ manifest: { packages: { Notes: { variants } } }, conditions: { theme: 'light' } });
    const seen = await tab.run(async () => {
      const look = () => `${$('#app').offsetWidth} ${getComputedStyle($('#app')).getPropertyValue('--Notes')}`;
      await Package.load('Notes');
      const looks = new Set([look()]);
      const sampler = setInterval(() => looks.add(look()));
      await Package.configure({ conditions: { theme: 'dark' } });
      const atOnce = look();
      await Package.load('Notes').then(() => fetch('/host.js'));
      clearInterval(sampler);
      return [atOnce, [...looks.add(look())]];
    });
    expect(seen).toEqual(['2 ', ['1 1', '2 ']]);
    expect(site.asked(/\.css$/)).toEqual(['/light.css', '/dark.css']);
  });

  test('a plain module whose own import is missing fails with a message that points to its imports', async ({ site, tab }) => {
    deploy(site, byHand('module', { Notes: { js: 'import "./missing.js";' } }));
    await tab.start({ retries: 0 });
    expect((await tab.load('Notes')).result).toMatchObject({ code: 'network', message: expect.stringContaining('imports') });
  });

  test("an error in a plain module's own import is the package's, with its cause", async ({ site, tab }) => {
    deploy(site, byHand('module', { Notes: { js: 'import "/inner.js";' } }));
    site.put({ '/inner.js': 'throw new Error("inner")' });
    await tab.start();
    expect(await tab.load('Notes')).toMatchObject({ result: { code: 'evaluation', cause: 'Error: inner' }, retries: 0 });
    // The browser reports it for the other file as well, which Lading cannot tell from the host's own errors.
    await tab.run(() => when(() => problems.pop()));
  });

  test('an empty stylesheet is fine, and costs one request', async ({ site, tab }) => {
    site.put({ '/empty.css': '/* none yet */' });
    await tab.start({ manifest: { packages: { Notes: { css: '/empty.css' } } } });
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', retries: 0 });
    expect(site.asked('/empty.css')).toHaveLength(1);
  });

  test('the index page is seen through after the timing buffer is full, and on a later attempt', async ({ site, tab }) => {
    deploy(site, await release('script'));
    // Every other request for a file is the diagnosis, which finds it sound.
    for (const extension of ['js', 'css']) {
      let count = 0;
      site.fail(
        fileOf('Notes', extension),
        () =>
          count++ % 2 ? {} : { body: '<!doctype html>', headers: { 'content-type': 'text/html', 'cache-control': 'no-store' } },
        4,
      );
    }
    await tab.start();
    await tab.run(() => performance.setResourceTimingBufferSize(0));
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: lifeOf('Notes 1'), styled: { Notes: 1 } });
  });

  test.describe('a classic script whose type the browser did not record', () => {
    test.beforeEach(async ({ tab }) => {
      await tab.open();
      await tab.run(() => {
        performance.clearResourceTimings();
        performance.setResourceTimingBufferSize(0);
      });
    });

    for (const [code, later] of [
      ['network', {}],
      ['network', { status: 503 }],
      ['not-found', { status: 404 }],
      ['forbidden', { status: 403 }],
    ]) {
      test(`is not blamed for an index page on its last attempt, when ${later.status ?? 200} follows`, async ({ site, tab }) => {
        deploy(site, byHand('script', { Notes: { js: `log.push('run');\nlog.length < 0;` } }));
        // Only the request that asks what went wrong is a `fetch`.
        const mend = site.fail(fileOf('Notes', 'js'), ({ headers }) =>
          headers['sec-fetch-dest'] === 'script' ? INDEX_PAGE : later,
        );
        await tab.run(() => start({ retries: 0 }));
        expect(await tab.load('Notes')).toMatchObject({ result: { code }, log: [] });
        mend();
        expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: ['run'] });
      });
    }

    for (const [title, js, log] of [
      ['on its only line', 'log.push(<b/>);', []],
      ['on a later line', '// one\r\n// two\rlog.push(<b/>);', []],
      ['in code that it compiles as it runs', `log.push('run');\nFunction('\\x3chtml>');`, ['run']],
    ]) {
      test(`is blamed for a stray "<" ${title}`, async ({ site, tab }) => {
        site.put({ '/typo.js': js });
        await tab.run(() => start({ manifest: { packages: { Typo: { type: 'script', js: '/typo.js' } } } }));
        expect(await tab.load('Typo')).toMatchObject({
          result: { code: 'evaluation', cause: expect.stringContaining("'<'") },
          log,
        });
      });
    }
  });

  test('the index page is seen through, though an earlier answer for the stylesheet was sound', async ({ site, tab }) => {
    deploy(site, await release('module'));
    site.fail(fileOf('Notes', 'css'), { headers: { 'cache-control': 'no-store' } });
    await tab.start();
    await tab.load('Notes');
    await tab.run(() => (performance.setResourceTimingBufferSize(0), Package.unload('Notes')));
    site.fail(fileOf('Notes', 'css'), INDEX_PAGE, 1);
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', styled: { Notes: 1 } });
  });

  test('the same rule wins in either order of visits, and over the host', async ({ site, tab }) => {
    deploy(site, byHand('module', { A: { css: ':root { --Notes: 1 }' }, B: { css: ':root { --Notes: 2 }' } }));
    for (const order of ['AB', 'BA']) {
      await tab.start({}, { body: '<style>:root { --Notes: 9 }</style>' });
      await tab.load(order[0]);
      expect((await tab.load(order[1])).styled).toEqual({ Notes: 2 });
    }
  });

  test('an abort rejects its caller alone, and an unload ends a load in flight', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    const answer = site.hold(/\/(Users|Notes)\//);
    await tab.start();
    const early = await tab.run(async () => {
      const controller = new AbortController();
      const calls = [Package.load('Users', { signal: controller.signal }), Package.load('Notes')].map(outcome);
      window.other = outcome(Package.load('Users'));
      await when(() => events.some((event) => event.type === 'progress'));
      controller.abort(new RangeError('left'));
      await Package.unload('Notes');
      return (await Promise.all(calls)).map((error) => error.name);
    });
    expect(early).toEqual(['RangeError', 'AbortError']);
    answer();
    expect(await tab.run(() => other)).toBe('ok');
    const { log, styled, masked } = await tab.load('Users');
    expect([log, styled, masked]).toEqual([lifeOf('Model 1', 'Users 1'), { Model: 1, Users: 1 }, false]);
  });

  test('the last choice shows, once, and a slow package holds up no other', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    const answer = site.hold(/\/Users\//);
    await tab.start();
    const between = await tab.run(async () => {
      window.router = createRouter({ outlet: '#app' });
      router.navigate('/users');
      await when(() => Package.status('Users') === 'loading');
      await router.navigate('/notes');
      const page = [$('#app').textContent, !!$('[inert]')];
      window.last = router.navigate('/users');
      return page;
    });
    expect(between).toEqual(['Notes 1', false]);
    answer();
    expect(await tab.run(() => last.then(() => [$('#app').textContent, !!$('[inert]')]))).toEqual(['Users 1', false]);
  });

  test('nothing under the mask takes the focus, which returns after success and after failure', async ({ site, tab }) => {
    deploy(site, await release('module'));
    site.fail(fileOf('Users', 'js'), { status: 403 });
    await tab.start({}, { body: '<input id="field">' });
    await tab.run(() => (document.domain = location.hostname));
    for (const name of ['Notes', 'Users']) {
      const focus = await tab.run(async (name) => {
        field.focus();
        const load = outcome(Package.load(name));
        field.focus();
        const during = document.activeElement === field;
        await load;
        return [during, document.activeElement === field];
      }, name);
      expect(focus).toEqual([false, true]);
    }
  });

  test('200 loads and unloads leave no element or controller, and fetch no script again', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    await tab.start();
    const left = await tab.run(async () => {
      const count = () => document.querySelectorAll('*').length;
      const before = count();
      for (let round = 0; round < 200; round++) await Package.load('Notes').then(() => Package.unload('Notes'));
      return [count() - before, ...['run', 'init', 'destroy'].map((step) => log.filter((line) => line.startsWith(step)).length)];
    });
    expect(left).toEqual([0, 200, 200, 200]);
    expect(site.asked(fileOf('Notes', 'js'))).toHaveLength(1);
  });

  test('offline is worded as such, and the panel retries when the browser is online again', async ({ site, tab }) => {
    deploy(site, await release('bundle'));
    await tab.start({ retries: 0 });
    await tab.run(() => Package.ready);
    const reconnect = site.fail(/^\/packages\//, { drop: true });
    const panel = await tab.run(async () => {
      window.online = false;
      await createRouter({ outlet: '#app' }).navigate('/users');
      return $('[data-lading-error=network]').textContent;
    });
    expect(panel).toContain('offline');
    reconnect();
    await tab.run(async () => {
      window.online = true;
      dispatchEvent(new Event('online'));
      await when(() => $('#app').textContent === 'Users 1');
    });
  });

  test('scripts of one package run in order, and a passing fault on a later one runs none twice', async ({ site, tab }) => {
    site.put({ '/1.js': 'log.push(1)', '/2.js': 'log.push(2)', '/3.js': sourceOf('Notes', 3) });
    site.fail('/2.js', { body: '<!doctype html>', headers: { 'content-type': 'text/html' } }, 1);
    site.fail('/1.js', { status: 503 }, 1);
    await tab.start({ manifest: { packages: { Notes: { type: 'script', js: ['/1.js', '/2.js', '/3.js'] } } } });
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: [1, 2, 'run Notes 3'] });
  });
});
