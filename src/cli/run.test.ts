import { expect, test, vi } from 'vitest';
import { BuildError } from '../build/errors.ts';
import type { Command } from './command.ts';
import { run } from './run.ts';
import { UsageError } from './terminal.ts';

/** Runs a line against three commands, which all do `action`. */
async function call(argv: string[], action: Command['run'] = async () => {}) {
  const ran = vi.fn(action);
  const options = [
    { name: 'root', value: 'folder', help: 'Where it is' },
    { name: 'json', help: '' },
  ];
  const commands: Command[] = [
    { name: 'many', help: '', takes: { name: 'files', count: 'any' }, options, run: ran },
    { name: 'single', help: '', takes: { name: 'file', count: 'one' }, options, run: ran },
    { name: 'bare', help: '', options: [], run: ran },
  ];
  const out: string[] = [];
  const err: string[] = [];
  const code = await run(argv, { print: (text) => out.push(text), warn: (text) => err.push(text) }, commands);
  return { code, out, err, calls: ran.mock.calls.map(([args, flags]) => ({ args, flags })) };
}

const failing = (error: Error) => () => Promise.reject(error);

test('ends with the code of the command, or with 0 if it gives none', async () => {
  expect(await call(['bare'])).toEqual({ code: 0, out: [], err: [], calls: [{ args: [], flags: {} }] });
  expect(await call(['bare'], async () => 1)).toMatchObject({ code: 1 });
});

test('finds the command behind an option whose value names another', async () => {
  expect((await call(['--root', 'bare', 'many', 'a'])).calls).toEqual([{ args: ['a'], flags: { root: ['bare'] } }]);
});

test('--help and --version run nothing, and win over a mistake', async () => {
  const printed = (text: RegExp) => ({ code: 0, out: [expect.stringMatching(text)], err: [], calls: [] });
  expect(await call(['single', '--fast', '--help'])).toEqual(printed(/Where it is/));
  expect(await call(['--help'])).toEqual(printed(/many.*single.*bare/s));
  expect(await call(['bare', '--version'])).toEqual(printed(/\d+\.\d+\.\d+/));
});

test.each([
  [[], 'name a command. The commands are many, single, bare. See "lading --help".'],
  [['singel'], 'Did you mean "single"?'],
  [['single'], 'the file is missing'],
  [['single', 'a', 'b'], '"b" is one argument too many'],
  [['bare', 'a'], '"a" is one argument too many'],
  [['many', ''], 'an argument is empty'],
  [['bare', '--root=a'], 'Unknown option `--root`'],
])('%j ends with 2, and runs nothing', async (argv, text) => {
  expect(await call(argv)).toEqual({ code: 2, out: [], err: [expect.stringContaining(text)], calls: [] });
});

test.each([
  [new Error('It broke.'), 1, 'It broke.'],
  [new UsageError('not so'), 2, 'lading: not so. See "lading bare --help".'],
  [
    Object.assign(new Error("Cannot find package 'vite'"), { code: 'ERR_MODULE_NOT_FOUND' }),
    1,
    'This command needs Vite. Install it: npm install --save-dev vite',
  ],
])('a command that throws %s ends with %i', async (error, code, message) => {
  expect(await call(['bare'], failing(error))).toMatchObject({ code, out: [], err: [message] });
});

test('with --json, a failure is a report that has the package and the place', async () => {
  const error = new BuildError('Users', 'a.js:3', 'It broke.');
  const { code, out, err } = await call(['many', '--json'], failing(error));
  expect([code, err]).toEqual([1, []]);
  expect(JSON.parse(out[0]!)).toEqual({ ok: false, error: { package: 'Users', place: 'a.js:3', message: error.message } });
});

test('--json counts where an option took it for its value', async () => {
  const { code, out } = await call(['many', '--root', '--json']);
  expect([code, JSON.parse(out[0]!).ok]).toEqual([2, false]);
});
