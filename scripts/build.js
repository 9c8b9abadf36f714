// Writes dist/. Its output goes to stderr, so that `npm pack --json` stays readable.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { install, ROOT, run, stop } from './run.js';

install();
rmSync(path.join(ROOT, 'dist'), { recursive: true, force: true });
for (const project of ['tsconfig.json', 'tsconfig.node.json']) run('tsc', ['-p', project], { stdio: ['ignore', 2, 2] });
// It needs what `install` has brought.
const { restoreImports } = await import('./dynamic-imports.js');
const complaints = restoreImports(path.join(ROOT, 'dist'));
if (complaints.length) stop(complaints.join('\n'));
run('vite', ['build', '--app', '--logLevel', 'warn'], { stdio: ['ignore', 2, 2] });
