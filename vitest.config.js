import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['src/**/*.test.ts'],
    // The limit only ends a hang: tests that run Vite or tsc take seconds on a busy machine.
    testTimeout: 120_000,
    // scripts/coverage.js prints the summary.
    coverage: { include: ['src/**/*.ts'], reporter: ['json-summary', 'html'], reportsDirectory: '.cache/coverage' },
  },
});
