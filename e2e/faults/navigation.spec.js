// The router and tabs in a real page: history, scroll positions, the focus and unsaved work.
import { publish } from '../core/publish.js';
import { expect, onEveryEngine } from './harness/suite.js';

/** A long screen with a pane and an anchor. While `gate` is a promise, its content waits for it. */
const long = (name) => `
  const make = (tag, style, properties) => Object.assign(document.createElement(tag), { style }, properties);
  function view(element, context) {
    window.context = context;
    element.append(make('h2', '', { textContent: '${name}' }));
    Promise.resolve(window.gate).then(() => {
      const pane = make('div', 'height: 100px; overflow: auto', { id: 'pane' });
      pane.append(make('p', 'height: 900px'));
      element.append(pane, make('p', 'height: 2000px'), make('p', 'height: 2000px', { id: 'part' }));
    });
  }
  export default { views: { Main: view, Card: view } };`;

function install(options) {
  window.router = createRouter({ outlet: '#app', guard: ({ path }) => (log.push(path), path !== window.refused), ...options });
  router.current$.subscribe(({ path, query }) => (window.current = `${path}?${query}`));
  window.showing = (name) => when(() => $('h2')?.textContent === name);
  /** Moves through the history, and waits for the router to have moved back. */
  window.bounce = (steps) =>
    new Promise((resolve) => {
      let moves = 0;
      addEventListener('popstate', () => ++moves === 2 && resolve(location.pathname));
      history.go(steps);
    });
  /** Whether the router takes a click on such a link. */
  window.takes = (href) => {
    const link = document.body.appendChild(Object.assign(document.createElement('a'), { href }));
    let isTaken;
    addEventListener('click', (event) => ((isTaken = event.defaultPrevented), event.preventDefault()), { once: true });
    link.click();
    return isTaken;
  };
  return when(() => $('h2')).then(() => {});
}

onEveryEngine((test) => {
  test.beforeEach(({ site }) =>
    publish(site, {
      A: { js: long('A'), routes: ['/a/*'] },
      B: { js: long('B'), routes: ['/b'] },
      C: { js: long('C'), routes: { '/c/:id': 'Card' } },
    }),
  );

  async function route(tab, page, options = {}) {
    await tab.start({}, { at: '/a', ...page });
    await tab.run(install, options);
  }

  test('a guard that refuses Back or Forward leaves the history as it was', async ({ tab }) => {
    await route(tab);
    const seen = await tab.run(async () => {
      await router.navigate('/b');
      window.refused = '/a';
      const stayed = await bounce(-1);
      window.refused = '/b';
      history.back();
      await showing('A');
      const stayedAgain = await bounce(1);
      window.refused = undefined;
      history.forward();
      await showing('B');
      return [stayed, stayedAgain, location.pathname];
    });
    expect(seen).toEqual(['/b', '/a', '/b']);
  });

  test('a search field that writes each key to the query keeps the focus and the position', async ({ tab }) => {
    await route(tab, { body: '<input style="position: fixed; top: 0">' });
    const seen = await tab.run(async () => {
      document.domain = location.hostname;
      $('input').focus();
      await when(() => $('#part'));
      scrollTo(0, 300);
      await router.navigate('?q=a', { replace: true });
      await router.navigate('?q=ab');
      return [document.activeElement.localName, scrollY, $('[aria-live]').textContent, current];
    });
    expect(seen).toEqual(['input', 300, '', '/a?q=ab']);
  });

  test("the router follows a package's own pushState, and keeps its state", async ({ tab }) => {
    await route(tab);
    const seen = await tab.run(async () => {
      history.pushState({ mine: 1 }, '', '/a/7?tab=x');
      await when(() => current === '/a/7?tab=x');
      const { mine } = history.state;
      history.back();
      await when(() => current === '/a?');
      // WebKit ignores Back in the next case's frame while this one has left an entry ahead.
      history.forward();
      await when(() => current === '/a/7?tab=x');
      return [mine, log];
    });
    expect(seen).toEqual([1, ['/a', '/a/7', '/a', '/a/7']]);
  });

  test('a new screen starts at the top, and Back restores the page and its panes once a late view has them', async ({ tab }) => {
    await route(tab, { at: '/c/1' });
    const seen = await tab.run(async () => {
      await when(() => $('#pane'));
      scrollTo(0, 1200);
      $('#pane').scrollTop = 250;
      await router.navigate('/b');
      await when(() => $('#pane'));
      const atFirst = scrollY;
      scrollTo(0, 700);
      await Package.unload('C');
      let open;
      window.gate = new Promise((resolve) => (open = resolve));
      history.back();
      await showing('C');
      open();
      await when(() => scrollY === 1200);
      const inPane = $('#pane').scrollTop;
      history.forward();
      await showing('B');
      return [atFirst, inPane, await when(() => scrollY === 700)];
    });
    expect(seen).toEqual([0, 250, true]);
  });

  test('a link with a fragment scrolls there once the view has it', async ({ tab }) => {
    await route(tab);
    const top = await tab.run(async () => {
      let open;
      window.gate = new Promise((resolve) => (open = resolve));
      await router.navigate('/b#part');
      open();
      await when(() => scrollY);
      return Math.round($('#part').getBoundingClientRect().top);
    });
    expect(top).toBe(0);
  });

  test('the default route keeps a fragment, and a file is left to the browser', async ({ tab }) => {
    await route(tab, { at: '/#token=7' }, { defaultRoute: '/b' });
    expect(await tab.run(() => location.pathname + location.hash)).toBe('/b#token=7');
    const links = ['/terms.pdf', '/a/terms.pdf', '/c/j.doe', '/a/v1.2', '/nowhere'];
    expect(await tab.run((links) => links.filter(takes), links)).toEqual(links.slice(2));
  });

  test('in hash mode, #/b under a <base> stays on the page', async ({ tab }) => {
    await route(tab, { at: '/page#/a', head: '<base href="/other/">' }, { mode: 'hash' });
    const seen = await tab.run(async () => [takes('#/b'), await showing('B'), location.pathname + location.hash]);
    expect(seen).toEqual([true, true, '/page#/b']);
  });

  test('a tab whose route has an accent is selected', async ({ tab }) => {
    const body = '<div role="tablist"><i role="tab" data-route="/a"></i><b role="tab" data-route="/a/caf&eacute;"></b></div>';
    await route(tab, { at: '/a/caf%C3%A9', body });
    expect(await tab.run(() => (bindTabs('[role=tablist]', { router }), $('[aria-selected=true]').localName))).toBe('b');
  });

  test('a view with unsaved work is asked before a navigation and before Back, and holds the page', async ({ tab }) => {
    await route(tab);
    const seen = await tab.run(async () => {
      const holdsPage = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));
      await router.navigate('/b');
      const answers = [false, false, true];
      const lift = context.beforeLeave(async () => answers.shift());
      const seen = [await router.navigate('/c/1'), await bounce(-1), $('h2').textContent, holdsPage()];
      history.back();
      await showing('A');
      lift();
      return [...seen, answers.length, holdsPage()];
    });
    expect(seen).toEqual([false, '/b', 'B', true, 0, false]);
  });

  for (const withRouter of [false, true]) {
    test(`closing a tab asks its view once, ${withRouter ? 'with' : 'without'} a router`, async ({ tab }) => {
      const tabs = ['A', 'B'].map(
        (name) =>
          `<b role="tab" aria-controls="app" aria-selected="${name === 'A'}" data-package="${name}" data-closable><i data-close></i></b>`,
      );
      await tab.start({}, { at: '/a', body: `<div role="tablist">${tabs.join('')}</div>` });
      const seen = await tab.run(async (withRouter) => {
        bindTabs('[role=tablist]', { router: withRouter ? createRouter({ outlet: '#app' }) : undefined });
        await when(() => $('h2'));
        const answers = [false, true, false];
        context.beforeLeave(() => answers.shift());
        $('[data-close]').click();
        await new Promise((resolve) => setTimeout(resolve));
        const stayed = $('[role=tab]').dataset.package;
        $('[data-close]').click();
        await when(() => $('h2')?.textContent === 'B');
        return [stayed, $('[role=tab]').dataset.package, answers.length];
      }, withRouter);
      expect(seen).toEqual(['A', 'B', 1]);
    });
  }
});
