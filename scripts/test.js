import { provideChromium } from './browser.js';
import { install, run, stop } from './run.js';
import { RUNS_ALL, SLOW_ENGINES, SLOW_FILES } from './slow.js';

const args = process.argv.slice(2);
const unknown = args.find((arg) => arg !== '--all');
if (unknown !== undefined) stop(`There is no option "${unknown}". Run "npm test", or "npm test -- --all".`);
const runsAll = RUNS_ALL || args.includes('--all');

install();
const env = { LADING_CHROMIUM: await provideChromium(), LADING_ALL: runsAll ? '1' : '' };
run('node', ['scripts/build.js']);
run('npm', ['run', '--silent', 'lint']);
for (const check of ['schema', 'api', 'docs', 'size', 'check-package']) run('node', [`scripts/${check}.js`]);
run('vitest', ['run', '--coverage']);
run('playwright', ['test'], { env });
run('node', ['scripts/coverage.js']);

if (!runsAll) {
  const leftOut = [...SLOW_ENGINES, ...SLOW_FILES.map((glob) => glob.replace(/^e2e\/|\.spec\.js$|\/\*\*$/g, ''))];
  console.log(`\nLeft out as slow: ${leftOut.join(', ')}. "npm test -- --all" runs them too.`);
}
