import { afterEach, describe, expect, test, vi } from 'vitest';
import { lazy } from '../base/lazy.ts';
import { createWorld, flush } from '../features/world.fake.ts';
import { Application } from './application.ts';
import type { ApplicationOptions, Context, Controller, PackageDefinition } from './types.ts';

afterEach(() => void vi.restoreAllMocks());

/** An application and its loader. Each package requires those that `requires` lists for it. */
function setUp(packages: Record<string, PackageDefinition>, options?: ApplicationOptions, requires = {}) {
  const app = new Application(options);
  const entries = Object.fromEntries(Object.keys(packages).map((name) => [name, { requires: requires[name] ?? [] }]));
  const world = createWorld(entries, { application: app });
  for (const [name, definition] of Object.entries(packages)) world.exportsOf[name] = { default: definition };
  const errors: Error[] = [];
  vi.spyOn(console, 'error').mockImplementation(() => {});
  world.loader.events$.subscribe((event) => event.type === 'error' && errors.push(event.error));
  return { ...world, app, errors, load: (name: string) => world.outcome(world.loader.load(name)) };
}

/** Each hook logs a few microtasks late, so one that is not awaited changes the order. */
function createLog() {
  const log: string[] = [];
  async function step(text: string) {
    for (let turn = 0; turn < 20; turn++) await undefined;
    log.push(text);
  }
  const logging = (name: string, hooks: Controller = {}) =>
    class {
      init = (context: Context) => step(`init ${name}`).then(() => hooks.init?.(context));
      launch = (context: Context) => step(`launch ${name}`).then(() => hooks.launch?.(context));
      destroy = () => log.push(`destroy ${name}`);
    };
  return { log, step, logging };
}

function refuse(): never {
  throw new Error('no');
}

async function launchedContext() {
  let context!: Context;
  const app = new Application({ launch: (given) => (context = given) });
  await app.launch();
  return { app, context };
}

describe('starting', () => {
  test('hooks run in order, once, and latecomers start at once', async () => {
    const { log, step, logging } = createLog();
    const { app, load } = setUp(
      { Early: { controllers: { E: logging('Early') } }, Late: { controllers: { A: logging('Late A'), B: logging('Late B') } } },
      {
        controllers: { One: logging('One'), Unused: lazy(async () => logging('Unused')) },
        profiles: [
          { name: 'phone', isActive: () => false, launch: () => step('profile phone') },
          { name: 'tablet', isActive: () => true, launch: () => step('profile tablet') },
          { name: 'desktop', launch: () => step('profile desktop') },
        ],
        launch: () => step('application'),
      },
    );
    await app.addController('Two', logging('Two'));
    await load('Early');
    await Promise.all([app.launch(), app.launch()]);
    await app.addController('Three', logging('Three'));
    await load('Late');
    app.destroy();
    expect(log.join(', ')).toBe(
      'init Early, init One, init Two, profile tablet, application, launch Early, launch One, launch Two, ' +
        'init Three, launch Three, init Late A, init Late B, launch Late A, launch Late B, ' +
        'destroy Late B, destroy Late A, destroy Three, destroy Two, destroy One, destroy Early',
    );
  });

  test('a profile is asked once, and is active by default', () => {
    const isActive = vi.fn(() => false);
    const app = new Application({ profiles: [{ name: 'phone', isActive }, { name: 'desktop' }] });
    expect([app.profile, app.profile]).toEqual(['desktop', 'desktop']);
    expect(isActive).toHaveBeenCalledOnce();
  });

  test('controllers may ask for each other', async () => {
    const { log, logging } = createLog();
    const One = logging('One', { init: (context) => context.getController('Two').then(() => log.push('One has Two')) });
    const Two = logging('Two', { launch: (context) => context.getController('One') });
    const { app, load, loader } = setUp({ A: { controllers: { One, Two } } });
    await app.launch();
    await load('A');
    expect(loader.status('A')).toBe('loaded');
    expect(log).toEqual(['init One', 'init Two', 'One has Two', 'launch One', 'launch Two']);
  });

  test('a lazy controller is fetched and started on first use, once', async () => {
    const { log, logging } = createLog();
    const fetch = vi.fn(async () => ({ default: logging('Editor') }));
    const { app, load } = setUp({ A: { controllers: { Editor: lazy(fetch) } } });
    await app.launch();
    await load('A');
    expect(fetch).not.toHaveBeenCalled();
    const [first, second] = await Promise.all([app.getController('A:Editor'), app.getController('A:Editor')]);
    expect(second).toBe(first);
    expect(log).toEqual(['init Editor', 'launch Editor']);
    expect(fetch).toHaveBeenCalledOnce();
  });

  test('a lazy controller that failed to arrive is asked for again', async () => {
    class Editor {}
    const fetch = vi.fn().mockRejectedValueOnce(new Error('lost')).mockResolvedValue(Editor);
    const app = new Application({ controllers: { Editor: lazy<typeof Editor>(fetch) } });
    await app.launch();
    await expect(app.getController('Editor')).rejects.toThrow(/^lost$/);
    expect(await app.getController('Editor')).toBeInstanceOf(Editor);
  });

  test('a lazy module without a default export is named', async () => {
    const { app, load } = setUp({ A: { controllers: { Editor: lazy(async () => ({ Editor: class {} }) as never) } } });
    await load('A');
    await expect(app.getController('A:Editor')).rejects.toThrow(/"A".*"Editor".*default export/);
  });
});

describe('stores', () => {
  test('are made on first use and shared, and a short name means the own package', async () => {
    const { log, logging } = createLog();
    const stores = (name: string) => ({ Items: () => (log.push(`make ${name}`), [name]), Unused: () => log.push('unused') });
    let seen;
    function init(context: Context) {
      log.push(...context.getStore<string[]>('Items'), ...context.getStore<string[]>('Auth:Items'));
      seen = context.getStore('Auth:Items');
    }
    const Users = { controllers: { U: logging('U', { init }) }, stores: stores('Users') };
    const { app, load } = setUp({ Auth: { stores: stores('Auth') }, Users }, {}, { Users: ['Auth'] });
    await app.launch();
    await load('Users');
    expect(app.getStore('Auth:Items')).toBe(seen);
    expect(log).toEqual(['init U', 'make Users', 'make Auth', 'Users', 'Auth', 'launch U']);
  });

  test('one that throws is undone, and made afresh next time', () => {
    const cleanUp = vi.fn();
    const make = vi.fn().mockImplementationOnce(refuse).mockReturnValue('made');
    const app = new Application({ stores: { Items: (context) => (context.onDispose(cleanUp), make()) } });
    expect(() => app.getStore('Items')).toThrow('no');
    expect(cleanUp).toHaveBeenCalledOnce();
    expect(app.getStore('Items')).toBe('made');
  });
});

describe('the bus', () => {
  test('skips a listener that is added or removed during an event', async () => {
    const { context } = await launchedContext();
    const heard: string[] = [];
    context.on('saved', (id) => {
      heard.push(`first ${id}`);
      stop();
      context.on('saved', () => heard.push('added'));
    });
    const stop = context.on('saved', () => heard.push('removed'));
    context.emit('saved', 7);
    expect(heard).toEqual(['first 7']);
  });

  test("reports a listener's error for its package, and calls the others", async () => {
    const { logging } = createLog();
    const heard = vi.fn();
    const listening = (handler) => ({ controllers: { C: logging('C', { init: (context) => context.on('saved', handler) }) } });
    const { app, load, errors } = setUp(
      { Bad: listening(refuse), Good: listening(heard) },
      { launch: (context) => context.emit('saved', 7) },
    );
    for (const name of ['Bad', 'Good']) await load(name);
    await app.launch();
    expect(heard.mock.calls).toEqual([[7]]);
    expect(errors).toMatchObject([{ package: 'Bad', cause: { message: 'no' } }]);
  });
});

describe('route handlers', () => {
  const routeTo = (path: string) => ({ path, params: {}, query: new URLSearchParams() });

  test('the most specific runs, once for each navigation, and also for the current one', async () => {
    const { app, context } = await launchedContext();
    const seen: unknown[] = [];
    expect(app.enterRoute(routeTo('/users/a%20b'))).toBe(false);
    context.route('/users/*', () => seen.push('any'));
    context.route('/users/:id', ({ id }) => seen.push(id));
    await flush();
    expect(seen).toEqual(['a b']);
    expect(app.enterRoute(routeTo('/users/1/edit'))).toBe(true);
    app.destroy();
    expect(app.enterRoute(routeTo('/users/2'))).toBe(false);
    expect(seen).toEqual(['a b', 'any']);
  });

  test('each package has its own, and one that navigates stops the rest', async () => {
    const { logging } = createLog();
    const [first, second] = [vi.fn(), vi.fn()];
    const routing = (handler) => ({ controllers: { C: logging('C', { init: (context) => context.route('/a', handler) }) } });
    const { app, load } = setUp({ A: routing(first), B: routing(second) });
    for (const name of 'AB') await load(name);
    app.enterRoute(routeTo('/a'));
    first.mockImplementation(() => app.enterRoute(routeTo('/b')));
    app.enterRoute(routeTo('/a'));
    expect([first.mock.calls.length, second.mock.calls.length]).toEqual([2, 1]);
  });
});

describe('undoing', () => {
  test('when a controller throws, those before it go, and the next load starts afresh', async () => {
    const { log, logging } = createLog();
    const init = vi.fn().mockImplementationOnce(refuse);
    const { app, load } = setUp({ A: { controllers: { C1: logging('1'), C2: logging('2', { init }), C3: logging('3') } } });
    await app.launch();
    expect(await load('A')).toMatchObject({ code: 'registration', package: 'A', message: expect.stringContaining('"C2"') });
    expect(log.splice(0)).toEqual(['init 1', 'init 2', 'destroy 1']);
    await load('A');
    expect(log).toEqual(['init 1', 'init 2', 'init 3', 'launch 1', 'launch 2', 'launch 3']);
  });

  test('an added controller that throws leaves its name free', async () => {
    const { logging } = createLog();
    const { app } = await launchedContext();
    await expect(app.addController('Main', logging('Main', { launch: refuse }))).rejects.toThrow(/^no$/);
    class Main {}
    await app.addController('Main', Main);
    expect(await app.getController('Main')).toBeInstanceOf(Main);
    await expect(app.addController('Main', Main)).rejects.toThrow('"Main" already');
  });

  test('a required package is in use, unless the unload cascades', async () => {
    const { log, logging } = createLog();
    const packages = Object.fromEntries([...'ABC'].map((name) => [name, { controllers: { Main: logging(name) } }]));
    const { app, load, loader } = setUp(packages, {}, { A: ['B'], B: ['C'] });
    await app.launch();
    await load('A');
    await expect(loader.unload('B')).rejects.toMatchObject({
      code: 'in-use',
      package: 'B',
      message: expect.stringContaining('"A"'),
    });
    log.length = 0;
    await loader.unload('B', { cascade: true });
    expect(log).toEqual(['destroy A', 'destroy B']);
    expect([...'ABC'].map(loader.status)).toEqual(['idle', 'idle', 'loaded']);
  });

  test('stores outlive controllers, and a destroyed application takes no package', async () => {
    const { log, logging } = createLog();
    const { app, load } = setUp(
      { A: {} },
      {
        controllers: { Main: logging('Main') },
        stores: { Items: (context) => context.onDispose(() => log.push('dispose store')) },
      },
    );
    await app.launch();
    app.getStore('Items');
    app.destroy();
    expect(log.slice(2)).toEqual(['destroy Main', 'dispose store']);
    expect(await load('A')).toMatchObject({ code: 'registration', cause: { message: 'The application is destroyed' } });
  });
});

describe('without a loader', () => {
  const register = (app: Application, definition: PackageDefinition, { signal } = new AbortController()) =>
    app.register({ name: 'A', exports: { default: definition }, meta: {}, signal, report: refuse });

  test('a registration that fails undoes itself', async () => {
    const { log, logging } = createLog();
    const controllers = { One: logging('One'), Two: logging('Two', { init: refuse }) };
    await expect(register(new Application(), { controllers })).rejects.toMatchObject({ code: 'registration' });
    expect(log).toEqual(['init One', 'init Two', 'destroy One']);
  });

  test('a lazy controller that arrives after its package has gone is not made', async () => {
    const { log, logging } = createLog();
    const [app, stop] = [new Application(), new AbortController()];
    await register(app, { controllers: { Editor: lazy(async () => logging('Editor')) } }, stop);
    const editor = app.getController('A:Editor');
    stop.abort();
    await expect(editor).rejects.toMatchObject({ name: 'AbortError' });
    expect(log).toEqual([]);
  });

  test('a view that is no longer wanted when it arrives does not render', async () => {
    const [Main, stop] = [vi.fn(), new AbortController()];
    const mounted = new Application({ views: { Main } }).mount('Main', {} as HTMLElement, {}, stop.signal);
    stop.abort();
    await expect(mounted).rejects.toMatchObject({ name: 'AbortError' });
    expect(Main).not.toHaveBeenCalled();
  });
});
