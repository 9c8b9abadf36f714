import { expect, test, vi } from 'vitest';
import { createWorld, flush } from '../features/world.fake.ts';
import { createViewLife, type Stage } from './view-life.ts';

function setUp() {
  const world = createWorld({ A: {}, B: {} });
  const stage = {
    load: vi.fn<Stage['load']>((signal) => world.loader.load('A', { signal })),
    isOnScreen: vi.fn(() => true),
    mount: vi.fn<Stage['mount']>(),
    onShown: vi.fn(),
    showFailure: vi.fn<Stage['showFailure']>(),
    clear: vi.fn(),
  };
  const life = createViewLife(world.loader, 'A', stage);
  async function unload() {
    await world.loader.unload('A');
    life.lost();
  }
  return { ...world, stage, life, unload, show: () => world.outcome(life.show()) };
}

test('a view loads, mounts and is shown', async () => {
  const { life, stage, drain } = setUp();
  let finish!: (value?: unknown) => void;
  stage.mount.mockReturnValue(new Promise((resolve) => (finish = resolve)));
  const states = [life.state()];
  const shown = life.show();
  states.push(life.state());
  await drain();
  states.push(life.state());
  finish();
  expect(await shown).toBe(true);
  expect([...states, life.state()]).toEqual(['idle', 'loading', 'mounting', 'shown']);
  expect(stage.onShown).toHaveBeenCalledOnce();
});

test('a place that is off screen waits for the next show', async () => {
  const { life, stage, show } = setUp();
  stage.isOnScreen.mockReturnValueOnce(false);
  expect([await show(), life.state()]).toEqual([false, 'idle']);
  expect(stage.mount).not.toHaveBeenCalled();
  expect(await show()).toBe(true);
});

test('a failure shows in place, until a retry takes it away', async () => {
  const { life, stage, show, faults, outcome } = setUp();
  faults.set('A-1.js', 'forbidden');
  expect([await show(), life.state()]).toEqual([false, 'failed']);
  const [error, retry, signal] = stage.showFailure.mock.calls[0]!;
  expect([error, signal.aborted]).toMatchObject([{ code: 'forbidden' }, false]);
  faults.clear();
  expect([await outcome(retry()), signal.aborted]).toEqual([true, true]);
});

test('cancel lifts the mask, and nothing mounts when the package arrives', async () => {
  const { life, stage, page, drain } = setUp();
  const shown = life.show();
  expect(page.masks).toBe(1);
  life.cancel();
  expect([await shown, page.masks]).toEqual([false, 0]);
  await drain();
  expect(life.state()).toBe('idle');
  expect(stage.mount).not.toHaveBeenCalled();
});

test('an unload during the load clears the place, and is no failure', async () => {
  const { life, stage, loader } = setUp();
  const shown = life.show();
  await flush();
  await loader.unload('A');
  expect([await shown, life.state()]).toEqual([false, 'unloaded']);
  expect(stage.clear).toHaveBeenCalledOnce();
});

test('a view comes back with its own package, until it is disposed', async () => {
  const { life, stage, loader, show, unload, outcome } = setUp();
  await show();
  await unload();
  await outcome(loader.load('B'));
  expect(life.state()).toBe('unloaded');
  await outcome(loader.load('A'));
  expect(life.state()).toBe('shown');
  life.dispose();
  expect(stage.mount.mock.lastCall![0].aborted).toBe(true);
  await unload();
  await outcome(loader.load('A'));
  expect(stage.mount).toHaveBeenCalledTimes(2);
});

test("an unloaded view shows the failure of someone else's load", async () => {
  const { life, stage, loader, show, unload, outcome, faults } = setUp();
  await show();
  await unload();
  faults.set('A-1.css', 'forbidden');
  await outcome(loader.load('A'));
  expect(life.state()).toBe('failed');
  expect(stage.showFailure.mock.lastCall![0]).toMatchObject({ code: 'forbidden' });
});

test('a cancelled view does not mount, even if its load succeeds', async () => {
  const { life, stage } = setUp();
  stage.load.mockResolvedValue({});
  const shown = life.show();
  life.cancel();
  expect([await shown, life.state()]).toEqual([false, 'idle']);
  expect(stage.mount).not.toHaveBeenCalled();
});

test('a view whose package goes while it mounts is not shown', async () => {
  const { life, stage, show, unload } = setUp();
  stage.mount.mockImplementation(unload);
  expect([await show(), life.state()]).toEqual([false, 'unloaded']);
  expect(stage.onShown).not.toHaveBeenCalled();
});
