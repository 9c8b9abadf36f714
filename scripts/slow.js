/** Whether this run includes the slow suites. `npm test -- --all` sets it. */
export const RUNS_ALL = process.env.LADING_ALL === '1';

/** Globs of the browser tests that only a full run includes. */
export const SLOW_FILES = [
  'e2e/real/**',
  'e2e/examples/**',
  'e2e/install.spec.js',
  'e2e/publish/**',
  'e2e/carrying/graphs.spec.js',
  'e2e/{demo,demo-screens}.spec.js',
  'e2e/differential/{graphs,settings}.spec.js',
  'e2e/faults/{nginx,soak}.spec.js',
  'e2e/hosts/{examples,extjs-application}.spec.js',
  'e2e/tools/cache.spec.js',
];

/** The engines of e2e/faults that only a full run includes. */
export const SLOW_ENGINES = ['firefox', 'webkit'];
