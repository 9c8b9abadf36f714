// Serves the demo as built, or with `--dev` from source. Other arguments go to Vite.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { ROOT, run } from './run.js';

const args = process.argv.slice(2);
run('node', ['scripts/build.js']);
if (args.includes('--dev')) {
  run('vite', ['demo', ...args.filter((arg) => arg !== '--dev')]);
} else {
  // The last visitor may have published a preview there.
  rmSync(path.join(ROOT, 'demo/dist'), { recursive: true, force: true });
  run('vite', ['build', 'demo', '--logLevel', 'warn']);
  run('vite', ['preview', 'demo', ...args]);
}
