// The router in a real page: deep links, links, guards and failures.
import { controller, FILES, MANIFEST, publish } from '../core/publish.js';
import { expect, onEveryEngine } from './harness/suite.js';
import { visit } from './harness/user.js';

const RETRY = '[data-lading-action=retry]';
const BODY = '<nav></nav><main id="outlet" style="min-height: 120px"></main>';

const USERS = `
  class Routes {
    init(context) {
      for (const pattern of ['/users', '/users/:id', '/users/new', '/users/*'])
        context.route(pattern, (params, { query }) => log.push([pattern, JSON.stringify(params), query].join(' ').trim()));
    }
  }
  export default { controllers: { Routes }, views: {
    Main: (element) => element.append(Object.assign(document.createElement('h2'), { textContent: 'Users screen' }), document.createElement('input')),
    Card: (element, context, { id }) => (element.append('Card ' + id), () => log.push('unmount card ' + id)),
  } };`;

const navigate = (tab, path) => tab.run((path) => router.navigate(path), path);
const launch = (tab) => tab.run(async () => void (await Promise.all([start(), Package.ready])));
const route = async (tab, options = {}) => {
  await launch(tab);
  await tab.run((options) => void (window.router = createRouter({ outlet: '#outlet', prefetch: false, ...options })), options);
};
const addLink = (tab, properties) =>
  tab.run(
    (properties) => $('nav').replaceChildren(Object.assign(document.createElement('a'), { textContent: 'Link', ...properties })),
    properties,
  );

onEveryEngine((test) => {
  test.beforeEach(({ site }) =>
    publish(site, {
      Users: { js: USERS, routes: { '/users/*': 'Main', '/cards/:id': 'Card' }, meta: { title: 'All users' } },
      Audit: { routes: ['/users/:id/audit'] },
      Groups: { routes: ['/groups'] },
      Off: { routes: ['/off'], enabled: false },
    }),
  );

  for (const [label, options, prefix] of [
    ['history mode', {}, ''],
    ['history mode under a base', { base: '/app/' }, '/app'],
    ['hash mode', { mode: 'hash' }, '/page#'],
    ['hash-bang mode', { mode: 'hash' }, '/page#!'],
  ]) {
    test(`${label}: a deep link runs its handler once; links, back and forward follow`, async ({ tab, site }) => {
      const user = await visit(tab, { body: BODY, at: `${prefix}/users/J%C3%BCrgen%2F7?tab=roles` });
      await route(tab, options);
      await user.sees('h2').toEqual(['Users screen']);
      expect(await user.log()).toEqual(['/users/:id {"id":"Jürgen/7"} tab=roles']);
      expect(site.asked(FILES)).toEqual(['/packages/Users.js']);
      await user.fill('input', 'kept');

      await addLink(tab, { href: `${prefix}/groups` });
      await user.click('a');
      await user.sees('h2').toEqual(['Groups screen']);
      await user.url().toBe(`${site.origin}${prefix}/groups`);
      await user.go(-1);
      await user.sees('input', 'value').toEqual(['kept']);
      await user.go(1);
      await user.sees('h2').toEqual(['Groups screen']);
      expect(await navigate(tab, '/users')).toBe(true);
      await user.url().toBe(`${site.origin}${prefix}/users`);
      expect((await user.log()).slice(1)).toEqual([
        'run Groups',
        'mount Groups',
        '/users/:id {"id":"Jürgen/7"} tab=roles',
        '/users {}',
      ]);
    });
  }

  test('the most specific pattern wins, between packages and within one', async ({ tab, site }) => {
    const user = await visit(tab, { body: BODY, at: '/users/7/audit' });
    await route(tab);
    await user.sees('h2').toEqual(['Audit screen']);
    expect(site.asked(FILES)).toEqual(['/packages/Audit.js']);
    for (const path of ['/users/new', '/users/7/', '/users/7/a/b']) await navigate(tab, path);
    expect((await user.log()).slice(2)).toEqual(['/users/new {}', '/users/:id {"id":"7"}', '/users/* {"*":"7/a/b"}']);
  });

  test('a named view gets the parameters as text, and is mounted afresh when they change', async ({ tab }) => {
    const markup = '<img src=x onerror=log.push(1)>';
    const user = await visit(tab, { body: BODY, at: '/cards/1' });
    await route(tab);
    await user.text('#outlet').toBe('Card 1');
    await navigate(tab, `/cards/${encodeURIComponent(markup)}`);
    await user.text('#outlet').toBe(`Card ${markup}`);
    await navigate(tab, `/nowhere/${markup}`);
    await user.sees('[role=alert]').toEqual([expect.stringContaining('/nowhere/')]);
    await user.count('img').toBe(0);
    expect(await user.log()).toEqual(['unmount card 1']);
  });

  test('the default route replaces /, and a path that nothing claims is not found', async ({ tab, site }) => {
    const user = await visit(tab, { body: BODY });
    // The cases share one history, whose length stops growing at a limit. So pushes are counted as well.
    const before = await tab.run(() => {
      const push = history.pushState.bind(history);
      window.pushes = 0;
      history.pushState = (...args) => (pushes++, push(...args));
      return history.length;
    });
    await route(tab, { defaultRoute: '/groups' });
    await user.url().toBe(`${site.origin}/groups`);
    expect(await tab.run(() => [history.length, pushes])).toEqual([before, 0]);
    expect(await navigate(tab, '/off')).toBe(false);
    await user.errors().toEqual(['no-route']);
    expect(site.asked('/packages/Off.js')).toEqual([]);

    await tab.run(() => {
      router.stop();
      router = createRouter({ outlet: '#outlet', notFound: (element, { path }) => element.append(`Lost at ${path}`) });
    });
    await user.text('#outlet').toBe('Lost at /off');
    await tab.run(() => (router.stop(), void (router = createRouter({ outlet: '#outlet', notFound: '/users' }))));
    await user.url().toBe(`${site.origin}/users`);
  });

  test('modified clicks, other targets, downloads and outside links are left alone', async ({ tab, serve }) => {
    const user = await visit(tab, { body: BODY, at: '/app/groups' });
    await route(tab, { base: '/app' });
    await user.sees('h2').toEqual(['Groups screen']);
    const other = await serve();
    const taken = await tab.run((otherOrigin) => {
      const cases = {
        ctrl: [{}, { ctrlKey: true }],
        meta: [{}, { metaKey: true }],
        shift: [{}, { shiftKey: true }],
        middle: [{}, { button: 1 }],
        blank: [{ target: '_blank' }],
        download: [{ download: 'users.csv' }],
        external: [{ rel: 'external' }],
        outside: [{ href: '/application/users' }],
        origin: [{ href: `${otherOrigin}/app/users` }],
        mail: [{ href: 'mailto:' }],
        anchor: [{ href: '#section' }],
        plain: [{}],
      };
      return Object.keys(cases).filter((name) => {
        const [properties, init] = cases[name];
        const link = document.body.appendChild(Object.assign(document.createElement('a'), { href: '/app/users', ...properties }));
        let prevented;
        addEventListener('click', (event) => ((prevented = event.defaultPrevented), event.preventDefault()), { once: true });
        link.dispatchEvent(new MouseEvent('click', { bubbles: true, cancelable: true, ...init }));
        return prevented;
      });
    }, other.origin);
    expect(taken).toEqual(['plain']);
  });

  test('a guard refuses or redirects before anything is fetched', async ({ tab, site }) => {
    const user = await visit(tab, { body: BODY, at: '/users/7/audit' });
    await launch(tab);
    await tab.run(() => {
      const guard = async (route) => ({ Audit: '/groups', Users: false })[route.package];
      window.router = createRouter({ outlet: '#outlet', guard });
      router.current$.subscribe(({ path }) => log.push(path));
    });
    await user.sees('h2').toEqual(['Groups screen']);
    await addLink(tab, { href: '/users' });
    await user.click('a');
    expect(await navigate(tab, '/users')).toBe(false);
    await user.url().toBe(`${site.origin}/groups`);
    expect(site.asked(FILES)).toEqual(['/packages/Groups.js']);
    expect(await user.log()).toEqual(['/groups', 'run Groups', 'mount Groups']);
  });

  test('the latest navigation wins over a slow one', async ({ tab, site }) => {
    const user = await visit(tab, { body: BODY, at: '/groups' });
    await route(tab);
    const release = site.hold('/packages/Users.js');
    await tab.run(() => void (window.first = router.navigate('/users/1')));
    await user.sees('[data-lading-mask]').toHaveLength(1);
    expect(await navigate(tab, '/groups')).toBe(true);
    await user.count('[data-lading-mask]').toBe(0);
    await tab.run(() => void (window.last = router.navigate('/users/2')));
    release();
    expect(await tab.run(() => Promise.all([first, last]))).toEqual([false, true]);
    await user.sees('h2').toEqual(['Users screen']);
    expect((await user.log()).filter((line) => line[0] === '/')).toEqual(['/users/:id {"id":"2"}']);
  });

  test('a failed deep link runs its handler once after Retry', async ({ tab, site }) => {
    const mend = site.fail('/packages/Users.js', { status: 403 });
    const user = await visit(tab, { body: BODY, at: '/users/7' });
    await route(tab);
    await user.sees('[role=alert]').toEqual([expect.stringContaining('Users')]);
    mend();
    await user.click(RETRY);
    await user.sees('h2').toEqual(['Users screen']);
    expect(await user.log()).toEqual(['/users/:id {"id":"7"}']);
  });

  test("the host's routes show without the manifest, and its failure shows in place", async ({ tab, site }) => {
    const user = await visit(tab, { body: BODY });
    const release = site.hold(MANIFEST);
    const mend = site.fail(MANIFEST, { status: 403 });
    await tab.run((manifest) => {
      const application = new Application({ views: { Home: (element) => element.append('Home') } });
      Package.configure({ manifest, application });
      application.launch();
      window.router = createRouter({ outlet: '#outlet', routes: { '/': 'Home' } });
    }, MANIFEST);
    await user.text('#outlet').toBe('Home');
    release();
    expect(await navigate(tab, '/groups')).toBe(false);
    await user.errors().toEqual(['forbidden']);
    mend();
    await user.click(RETRY);
    await user.sees('h2').toEqual(['Groups screen']);
  });

  test('the focus moves to the view, and its title is announced', async ({ tab }) => {
    const user = await visit(tab, { body: BODY, at: '/groups' });
    await route(tab);
    await user.sees('h2').toEqual(['Groups screen']);
    await user.text('[aria-live]').toBe('');
    await user.isOn('#outlet').toBe(false);
    await addLink(tab, { href: '/users' });
    await user.click('a');
    await user.text('[aria-live]').toBe('All users');
    await user.isOn('#outlet').toBe(true);
  });

  test('tabs follow the URL, and drive it', async ({ tab, site }) => {
    const tabs = ['Users', 'Groups'].map(
      (name) => `<button role="tab" aria-controls="outlet" data-package="${name}">${name}</button>`,
    );
    const user = await visit(tab, { body: `<div role="tablist">${tabs.join('')}</div>${BODY}`, at: '/users/7' });
    await route(tab);
    await tab.run(() => void bindTabs('[role=tablist]', { router }));
    await user.sees('[role=tab][aria-selected=true]').toEqual(['Users']);
    await user.click('[role=tab][data-package=Groups]');
    await user.sees('h2').toEqual(['Groups screen']);
    await user.url().toBe(`${site.origin}/groups`);
    await user.go(-1);
    await user.sees('[role=tab][aria-selected=true]').toEqual(['Users']);
    // WebKit ignores Back in the next case's frame while this one has left an entry ahead.
    await user.go(1);
  });

  test('two claims to one route are reported, and bad input leaves the router running', async ({ tab, site }) => {
    publish(site, {
      A: { routes: ['/same/:id'] },
      B: { routes: ['/same/:key'] },
      C: {
        routes: ['/c'],
        js: `export default { controllers: { C: ${controller('C', { init: `context.route('c/*/x', () => {})` })} } }`,
      },
    });
    const user = await visit(tab, { body: BODY, at: '/same/1' });
    await route(tab);
    await user.sees('h2').toEqual(['A screen']);
    expect(
      await tab.run(() =>
        events
          .filter(({ type }) => type === 'warning')
          .map(({ error, ...event }) => ({ ...event, ...(error && { message: error.message }) })),
      ),
    ).toEqual([{ type: 'warning', package: 'B', message: expect.stringMatching(/"A".*\/same\/:key/) }]);
    await navigate(tab, '/same/%E0%A4%A');
    await user.sees('[role=alert]').toEqual([expect.stringMatching(/\/same\/%E0%A4%A.*percent-escape/)]);
    expect(await user.load('C')).toMatchObject({
      code: 'registration',
      message: expect.stringMatching(/"c\/\*\/x" is malformed/),
    });
    await expect(tab.run(() => createRouter({ outlet: '#missing' }))).rejects.toThrow(/"#missing".*#outlet/);
    expect(await navigate(tab, '/same/2')).toBe(true);
    await tab.run(() => (router.stop(), void createRouter({ outlet: '#outlet', guard: ({ path }) => `${path}x` })));
    await user.sees('[role=alert]').toEqual([expect.stringContaining('redirects in a loop')]);
  });
});
