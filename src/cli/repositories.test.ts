// Three repositories and a folder as their site, with the real commands and the real tsc.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { build } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { TypeJob } from '../build/types/type-program.ts';
import { lading as plugin } from '../vite/index.ts';
import { run } from './run.ts';

// Node cannot start a thread from the sources, so TypeScript runs in this one. The browser tests use the real thread.
vi.mock('../build/types/type-thread.ts', async () => {
  const [{ default: ts }, { createEmitter }] = await Promise.all([
    import('typescript'),
    import('../build/types/type-program.ts'),
  ]);
  const emit = async (job: TypeJob) => job.units.map(createEmitter(ts, job, new Map()));
  return { createTypeThread: () => ({ warmUp() {}, stop() {}, emit }) };
});

const LADING = path.resolve(import.meta.dirname, '../..');
const compilerOptions = { strict: true, noEmit: true, module: 'preserve', lib: ['es5'], types: [], skipLibCheck: true };
const TSCONFIG = { compilerOptions: { ...compilerOptions, paths: { '@/*': ['./src/*'] } }, include: ['src'] };

test('a package is built and typed against a host and a package of other repositories', { timeout: 240_000 }, async () => {
  const top = realpathSync(mkdtempSync(path.join(tmpdir(), 'lading-repositories-')));
  onTestFinished(() => rmSync(top, { recursive: true, force: true }));
  const at = (name: string): string => path.join(top, name);
  function write(files: Record<string, string | object>): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(at(name)), { recursive: true });
      writeFileSync(at(name), typeof content === 'string' ? content : JSON.stringify(content));
    }
  }
  async function lading(...argv: string[]): Promise<string> {
    let errors = '';
    return (await run(argv, { print() {}, warn: (text) => void (errors += text) })) ? errors : 'ok';
  }
  const inRepository = (command: string, name: string): Promise<string> =>
    lading(command, '--root', at(name), '--host', at('site'));
  const publish = (name: string): Promise<string> => lading('publish', at(`${name}/dist`), '--to', at('site'));
  const textsIn = (pattern: string): string[] => globSync(pattern, { cwd: top }).map((file) => readFileSync(at(file), 'utf8'));
  const billing = (type: string, version: string): Record<string, string | object> => ({
    'billing/package.json': { name: 'Billing', version, type: 'module', lading: {} },
    'billing/src/money.ts': `export type Money = ${type};`,
    'billing/src/index.ts': `import { now } from 'clock'; import { add } from 'host:src/store.ts'; import type { Money } from '@/money';
      export const pay = (sum: Money) => [add(now), sum]; export const wrong: string = 1;`,
  });
  write({
    'host/package.json': { type: 'module', dependencies: { clock: '1' } },
    'host/index.html': '<script type="module" src="/src/main.ts"></script>',
    'host/src/main.ts': `import { Package } from 'lading'; Package.load('Home');`,
    'host/src/store.ts': 'export const add = (count: number) => count + 1;',
    'host/node_modules/clock/package.json': { name: 'clock', version: '1.2.0', type: 'module' },
    'host/node_modules/clock/index.js': 'export const now = 1, zone = 2;',
    'host/packages/Home/package.json': { name: 'Home', version: '1.0.0' },
    'host/packages/Home/src/index.ts': `import { now } from 'clock'; export const home = now;`,
    ...billing('number', '1.0.0'),
    'shop/package.json': { name: 'Shop', version: '1.0.0', type: 'module', lading: { requires: ['Billing'] } },
    'shop/src/index.ts': `import { pay } from 'Billing'; import { add } from 'host:src/store.ts';\npay(1); add(1);\npay('1');\nadd('1');`,
    ...Object.fromEntries(['host', 'billing', 'shop'].map((name) => [`${name}/tsconfig.json`, TSCONFIG])),
  });
  mkdirSync(at('node_modules'));
  symlinkSync(LADING, at('node_modules/lading'), 'junction');
  symlinkSync(path.join(LADING, 'node_modules/typescript'), at('node_modules/typescript'), 'junction');
  async function wrongLines(): Promise<string[]> {
    expect(await inRepository('types', 'shop')).toBe('ok');
    const { stdout } = spawnSync(process.execPath, [at('node_modules/typescript/bin/tsc')], {
      cwd: at('shop'),
      encoding: 'utf8',
    });
    return [...stdout.matchAll(/^(.*)\((\d+),\d+\): error (TS\d+)/gm)].map((match) => match.slice(1).join(' '));
  }

  expect(await inRepository('build', 'billing')).toContain('host.json was not found');
  await build({ root: at('host'), logLevel: 'error', plugins: [plugin({ autoShare: true, shared: ['host:src/store.ts'] })] });
  expect([await publish('host'), await inRepository('build', 'billing'), await publish('billing')]).toEqual(['ok', 'ok', 'ok']);
  expect(textsIn('site/packages/Billing/*.js').join()).toContain('needs=[["clock",["now"]],["host:src/store.ts",["add"]]]');

  write(billing('string', '1.1.0'));
  expect([await inRepository('build', 'billing'), await publish('billing')]).toEqual(['ok', 'ok']);
  expect(await wrongLines()).toEqual(['src/index.ts 2 TS2345', 'src/index.ts 4 TS2345']);
  expect(await lading('rollback', 'Billing', '--to', at('site'))).toBe('ok');
  expect(await wrongLines()).toEqual(['src/index.ts 3 TS2345', 'src/index.ts 4 TS2345']);

  write({ 'billing/src/index.ts': `export { zone } from 'clock';` });
  expect(await inRepository('build', 'billing')).toContain('it needs "zone" from "clock"');
  write({ 'billing/src/index.ts': `import 'host:src/stor.ts';` });
  expect(await inRepository('build', 'billing')).toContain('it needs "src/stor.ts"');
  write({
    ...billing('number', '2.0.0'),
    'billing/package.json': { name: 'Billing', lading: {}, peerDependencies: { clock: '^2' } },
  });
  expect(await inRepository('build', 'billing')).toContain('it accepts "clock" ^2, and the host has 1.2.0');
});
