import { createHash } from 'node:crypto';
import { byHand, deploy, packagesOf, release } from './harness/releases.js';
import { expect, onEveryEngine } from './harness/suite.js';

const CSS = ':root { --Notes: 1 }';
const hashOf = (text) => `sha256-${createHash('sha256').update(text).digest('base64')}`;
const only = (entry) => ({ manifest: { packages: { Notes: entry } } });
let elements;

onEveryEngine((test) => {
  test('a hash that a browser would skip is refused, and an unusual one is checked', async ({ site, tab }) => {
    site.put({ '/a.js': 'log.push("sound")', '/b.js': 'log.push("altered")' });
    const hash = hashOf('log.push("sound")');
    const unusual = ` md5-AAAA\t${hash.replace('sha', 'SHA').replace('=', '')}?x `;
    const entry = (url, integrity) => ({ js: { url, integrity } });
    const packages = { A: entry('/b.js', `${hash}\u00a0`), B: entry('/b.js', unusual), C: entry('/a.js', unusual) };
    await tab.start({ manifest: { packages }, retries: 0 });
    expect((await tab.load('A')).result.code).toBe('invalid-manifest');
    expect((await tab.load('B')).result.code).toBe('integrity');
    expect(await tab.load('C')).toMatchObject({ result: 'ok', log: ['sound'] });
  });

  test('a module that is altered after its download does not run', async ({ site, tab }) => {
    const headers = { 'content-type': 'text/javascript', 'cache-control': 'no-store' };
    let requests = 0;
    site.fail(/a\.js/, () => ({ headers, body: requests++ ? 'log.push("altered")' : 'log.push("sound")' }));
    await tab.start({ ...only({ js: { url: '/a.js', integrity: hashOf('log.push("sound")') } }), retries: 1 });
    expect((await tab.load('Notes')).log).not.toContain('altered');
  });

  test('a module whose file comes altered only for its element does not run', async ({ site, tab }) => {
    site.put({ '/a.js': 'log.push("altered")' });
    await tab.start({ ...only({ js: { url: '/a.js', integrity: hashOf('log.push("sound")') } }), retries: 1 });
    // The download is made to pass, as if its answer had been sound.
    await tab.run(() => {
      const { append } = document.head;
      document.head.append = (node) =>
        node.localName === 'link' ? setTimeout(() => node.dispatchEvent(new Event('load'))) : append.call(document.head, node);
    });
    expect(await tab.load('Notes')).toMatchObject({ result: { code: 'integrity' }, log: [] });
  });

  for (const where of ['its own', 'another']) {
    test(`a sheet of ${where} origin applies though its @import fails`, async ({ site, serve, tab }) => {
      const server = where === 'another' ? await serve() : site;
      server.put({ '/a.css': `@import '/font.css'; ${CSS}` });
      server.fail(/font\.css/, { status: 503 });
      server.fail(/a\.css/, { headers: { 'access-control-allow-origin': '*' } });
      await tab.start(only({ css: `${server.origin}/a.css` }));
      expect(await tab.load('Notes')).toMatchObject({ result: 'ok', styled: { Notes: 1 } });
    });
  }

  test("copies of the page's links style another document, on WebKit once given their media", async ({ site, tab, engine }) => {
    deploy(site, await release('hashed module'));
    await tab.start();
    const value = await tab.run(async (engine) => {
      await Package.load('Notes');
      const copies = [...document.querySelectorAll('link[rel=stylesheet]')].map((link) => {
        const copy = link.cloneNode();
        // WebKit would fetch a sheet again if its attribute changed. This is the remedy in docs/limits.md.
        if (engine === 'webkit') copy.media = link.sheet.media.mediaText;
        return copy;
      });
      const frame = Object.assign(document.createElement('iframe'), { srcdoc: '<!doctype html>' });
      await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
      const { head, documentElement } = frame.contentDocument;
      await Promise.all(copies.map((copy) => new Promise((resolve) => (head.appendChild(copy).onload = resolve))));
      return frame.contentWindow.getComputedStyle(documentElement).getPropertyValue('--Notes').trim();
    }, engine);
    expect(value).toBe('1');
    expect(await tab.run(() => Package.unload('Notes').then(() => !$('link[rel=stylesheet]')))).toBe(true);
  });

  test('a load puts back the sheets that the host has removed', async ({ site, tab }) => {
    deploy(site, await release('module'));
    await tab.start();
    await tab.load('Users');
    await tab.run(() => document.documentElement.replaceChildren(document.createElement('head'), document.createElement('body')));
    expect((await tab.load('Users')).styled).toEqual({ Model: 1, Users: 1 });
    expect(await tab.run(() => Package.unload('Users').then(styled))).toEqual({ Model: 1 });
  });

  test('a view in a shadow root is styled when it mounts', async ({ site, tab }) => {
    const js = 'const definition = { views: { Main: (element) => void log.push(element.offsetWidth) } };';
    deploy(site, byHand('module', { Notes: { js, css: '[data-lading-view] { width: 123px }', routes: ['/'] } }));
    await tab.start();
    const result = await tab.run(async () => {
      const root = $('main').attachShadow({ mode: 'closed' });
      createRouter({ outlet: root.appendChild(document.createElement('div')) });
      await when(() => log.length);
      await Package.unload('Notes');
      return [log, root.querySelectorAll('link').length];
    });
    expect(result).toEqual([[123], 0]);
  });

  test('a package that defines a custom element can run again', async ({ site, tab }) => {
    const js = `class Note extends HTMLElement { connectedCallback() { log.push('connected'); } }
      window.customElements.define('x-note', Note);
      if (!window.mended) throw new Error('boom');
      document.body.append(document.createElement('x-note'), new Note());`;
    deploy(site, await (elements ??= packagesOf('bundle', { Notes: { js }, Other: { js } })));
    await tab.start();
    expect((await tab.load('Notes')).result.cause).toBe('Error: boom');
    await tab.run(() => (window.mended = true));
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: { length: 2 } });
    await tab.run(() => Package.unload('Notes'));
    expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: { length: 4 } });
    expect((await tab.load('Other')).result.cause).toContain('NotSupportedError');
  });

  for (const isHashed of [false, true]) {
    const file = (url, code) => (isHashed ? { url, integrity: hashOf(code) } : url);
    const kind = isHashed ? 'hashed module' : 'module';

    test(`a load waits for the top-level await of a ${kind} without exports`, async ({ site, tab, engine }) => {
      test.skip(isHashed && engine === 'webkit', 'WebKit does not tell when a script element has finished such a module.');
      const code = 'await fetch("/host.js"); await fetch("/host.js"); log.push("ran");';
      site.put({ '/a.js': code });
      await tab.start(only({ js: file('/a.js', code) }));
      expect(await tab.load('Notes')).toMatchObject({ result: 'ok', log: ['ran'] });
    });

    test(`a retried ${kind} that its chunk imports runs once`, async ({ site, tab, engine }) => {
      test.skip(engine === 'firefox' || (isHashed && engine === 'chromium'), 'The page remembers that the URL has failed.');
      const code = 'log.push("ran"); export const more = () => import("./chunk.js");';
      site.put({ '/a.js': code, '/chunk.js': 'import "./a.js";' });
      site.fail(/a\.js/, { status: 503 }, 1);
      await tab.start(only({ js: file('/a.js', code) }));
      expect(await tab.run(async () => [await outcome((await Package.load('Notes')).more()), log])).toEqual(['ok', ['ran']]);
    });
  }

  test('a UMD script defines its global beside an AMD loader', async ({ site, tab }) => {
    site.put({ '/a.js': 'typeof define === "function" && define.amd ? define(() => 1) : (window.Umd = { a: 1 });' });
    await tab.start(only({ type: 'script', js: '/a.js', global: 'Umd' }));
    const result = await tab.run(async () => {
      window.define = Object.assign(() => log.push('define'), { amd: { jQuery: true } });
      return [await Package.load('Notes'), log, Object.getOwnPropertyDescriptor(define, 'amd').value];
    });
    expect(result).toEqual([{ a: 1 }, [], { jQuery: true }]);
  });

  for (const declaration of ['window.', 'var ']) {
    test(`a UMD script defines its global beside ${declaration}module, as in Electron`, async ({ site, tab }) => {
      site.put({
        '/node.js': `${declaration}module = { exports: {} }; ${declaration}exports = module.exports;`,
        '/a.js': 'typeof exports === "object" && typeof module !== "undefined" ? (module.exports = 1) : (window.Umd = { a: 1 });',
      });
      await tab.start(only({ type: 'script', js: '/a.js', global: 'Umd' }), { head: '<script src="/node.js"></script>' });
      const result = await tab.run(async () => [await Package.load('Notes'), window.module.exports, window.exports]);
      expect(result).toEqual([{ a: 1 }, {}, {}]);
    });
  }
});
