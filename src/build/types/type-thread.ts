// TypeScript takes about as long to read the libraries' declarations as the bundler takes to build, so it runs beside it.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { ignore } from '../../base/waiting.ts';
import type { Emitted, TypeJob } from './type-program.ts';

export interface TypeThread {
  /** Reads the libraries that a job needs. The project's own files are read again, since plugins write some as they build. */
  warmUp(job: TypeJob): void;
  /** Gives the declarations of each unit, and stops. */
  emit(job: TypeJob): Promise<Emitted[]>;
  /** Frees its memory. It starts anew when it is used again. */
  stop(): void;
}

export function createTypeThread(): TypeThread {
  let running: { worker: Worker; answer: Promise<unknown[]> } | undefined;

  function start(): NonNullable<typeof running> {
    // Some of Node's flags are not allowed in a thread.
    const worker = new Worker(new URL('./type-worker.js', import.meta.url), { execArgv: [] });
    const answer = once(worker, 'message');
    answer.catch(ignore);
    // A build that fails must not wait for a warm-up.
    worker.unref();
    return { worker, answer };
  }

  function stop(): void {
    void running?.worker.terminate();
    running = undefined;
  }

  return {
    warmUp: (job) => (running ??= start()).worker.postMessage([job, true]),
    async emit(job) {
      const { worker, answer } = (running ??= start());
      // Another output of the same build gets a thread of its own.
      running = undefined;
      worker.ref();
      worker.postMessage([job, false]);
      const [emitted] = await answer.finally(() => void worker.terminate());
      return emitted as Emitted[];
    },
    stop,
  };
}
