import { resolveConfig } from 'vite';
import { expect, test } from 'vitest';
import { dropPagePlugins } from './own-plugins.ts';

test('Vite still has, under these names, the plugins that a package must do without', async () => {
  const config = await resolveConfig({ configFile: false, logLevel: 'silent' }, 'build');
  const names = (): string[] => config.plugins.map(({ name }) => name);
  const before = names();
  dropPagePlugins(config);
  expect(before.filter((name) => !names().includes(name))).toEqual(
    expect.arrayContaining(['vite:build-html', 'vite:build-import-analysis', 'vite:prepare-out-dir']),
  );
});
