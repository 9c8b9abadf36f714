// Builds the host and its packages into dist/, with this repository's Lading.
import { existsSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { install, ROOT, run } from '../../scripts/run.js';

const cwd = fileURLToPath(new URL('.', import.meta.url));
install(cwd);
const lading = path.join(cwd, 'node_modules/lading');
if (!existsSync(lading)) symlinkSync(ROOT, lading, 'junction');

// The host comes first, since `ng build` empties dist/.
run('node', ['node_modules/@angular/cli/bin/ng.js', 'build'], { cwd });
run('node', ['node_modules/lading/dist/cli/bin.js', 'build'], { cwd, env: { NODE_ENV: 'production' } });
