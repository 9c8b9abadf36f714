import { expect, test, vi } from 'vitest';
import { lading } from '../../vite/index.ts';

vi.mock('vite', async (original) => ({ ...(await original<object>()), version: '7.3.1' }));

test('the plugin names a Vite that is too old, and the way out', () => {
  expect(lading).toThrow(/has Vite 7\.3\.1\. Run "npm install --save-dev vite@8"/);
});
