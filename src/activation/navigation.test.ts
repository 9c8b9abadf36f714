import { expect, test } from 'vitest';
import { createCatalog } from '../manifest/catalog.ts';
import { readManifest } from '../manifest/read.ts';
import { createNavigator } from './navigation.ts';
import { createMatcher } from './route-index.ts';

const PACKAGES = { Users: { routes: { '/users': 'Main', '/users/:id': 'Editor' } }, Help: { routes: ['/help'] } };

/** A navigator that writes down what it does. */
function start(options = {}, mayLeave = () => true) {
  const catalog = createCatalog([readManifest({ packages: PACKAGES }, 'http://site/')]);
  const log: string[] = [];
  const navigator = createNavigator(options, {
    match: createMatcher({ catalog: () => catalog, warn() {} }),
    outlet: {
      async show({ package: name, view, key = '', onShown }) {
        log.push(`show ${name}:${view}${key}`);
        onShown!();
        return true;
      },
      display() {},
      fail: (error) => log.push(`fail ${error.message}`),
    },
    waitForManifests: async () => {},
    record: (target, replace) => log.push(`${replace ? 'replace' : 'push'} ${target}`),
    mayLeave,
    revert: () => log.push('revert'),
    toTop() {},
    settle() {},
    enterRoute: () => false,
    showNotFound: ({ path }) => log.push(`not found ${path}`),
    announce: (name) => log.push(`announce ${name}`),
    onCommit() {},
  });
  return { go: navigator.go, log };
}

test('a navigation is recorded, shown, and announced unless it is the first', async () => {
  const { go, log } = start();
  expect([await go('/help'), await go('/users/7?tab=a')]).toEqual([true, true]);
  expect(log).toEqual(['push /help', 'show Help:Main', 'push /users/7?tab=a', 'show Users:Editor{"id":"7"}', 'announce Users']);
});

test('a guard redirects or refuses before anything is recorded', async () => {
  const { go, log } = start({ guard: ({ path }) => ({ '/users': '/help', '/users/1': false })[path] });
  expect([await go('/users'), await go('/users/1')]).toEqual([true, false]);
  expect(log.filter((line) => line.includes('sers'))).toEqual([]);
});

test('a later navigation wins over one whose guard is slow', async () => {
  let allow;
  const { go, log } = start({ guard: ({ path }) => path === '/help' || new Promise((resolve) => (allow = resolve)) });
  const slow = go('/users');
  await expect.poll(() => allow).toBeDefined();
  await go('/help');
  allow(true);
  expect(await slow).toBe(false);
  expect(log).toEqual(['push /help', 'show Help:Main']);
});

test('a loop of redirects, a broken address and an unclaimed path show in the outlet', async () => {
  const { go, log } = start({ guard: ({ path }) => path !== '/help' || '/help' });
  expect([await go('/help'), await go('/%'), await go('/none')]).toEqual([false, false, false]);
  expect(log.join()).toMatch(/fail .*in a loop.*fail .*percent-escape.*not found \/none/);
});

test('a veto is asked once for a navigation that leaves, redirects included, and may keep the user', async () => {
  const answers = [false, true];
  const { go, log } = start({ defaultRoute: '/help' }, async () => answers.shift()!);
  await go('/users');
  await go('/users?q=a', { replace: true });
  await go('/users?q=a#part');
  expect(answers).toHaveLength(2);
  log.length = 0;
  expect([await go('/'), await go('/#token')]).toEqual([false, true]);
  expect(log).toEqual(['revert', 'push /help#token', 'show Help:Main', 'announce Help']);
});
