import { expect, test, vi } from 'vitest';

vi.mock('vite', () => {
  throw new Error('Vite is not installed');
});

test('reading an output folder, sources and commits needs no Vite', async () => {
  await expect(import('../read-build.ts')).resolves.toHaveProperty('readShipment');
  await expect(import('../../build/record/git.ts')).resolves.toHaveProperty('commitOf');
  await expect(import('../../build/compile/compile.ts')).rejects.toThrow();
});
