// The thread that `type-thread.ts` starts. It answers one request, after any number of warm-ups.
import { createRequire } from 'node:module';
import path from 'node:path';
import { parentPort } from 'node:worker_threads';
import type TypeScript from 'typescript';
import { createEmitter, type TypeJob } from './type-program.ts';

const libraries = new Map<string, TypeScript.SourceFile | undefined>();

parentPort!.on('message', ([job, isWarmUp]: [TypeJob, boolean]) => {
  const ts = createRequire(path.join(job.root, 'index.js'))('typescript') as typeof TypeScript;
  const emit = createEmitter(ts, job, libraries);
  if (!isWarmUp) parentPort!.postMessage(job.units.map(emit));
});
