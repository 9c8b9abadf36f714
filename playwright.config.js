import { defineConfig } from '@playwright/test';
import { findChromium, QUIET_CHROMIUM } from './scripts/browser.js';
import { RUNS_ALL, SLOW_FILES } from './scripts/slow.js';

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.js',
  testIgnore: RUNS_ALL ? [] : SLOW_FILES,
  forbidOnly: true,
  retries: 0,
  // Many tests wait for a server or a back-off, so there are more workers than two cores would suggest.
  workers: 3,
  // These limits only end a hang. No test measures time.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: 'list',
  use: {
    actionTimeout: 60_000,
    // A part that is painted again may differ in its last bit, and tests compare pictures.
    launchOptions: { executablePath: await findChromium(), args: [...QUIET_CHROMIUM, '--disable-partial-raster'] },
  },
});
