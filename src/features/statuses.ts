import type { Reporter } from './reporter.ts';
import type { PackageStatus } from './types.ts';

/** Where each package stands. Only a failure is remembered: the rest follows from what is in the page. */
export interface Statuses {
  of(name: string): PackageStatus;
  markFailed(name: string): void;
  /** Returns whether its last load had failed. */
  clearFailure(name: string): boolean;
  /** Emits the status, if it has changed. */
  announce(name: string, requestedBy?: string): void;
}

export function createStatuses(progressOf: (name: string) => 'loading' | 'loaded' | undefined, { emit }: Reporter): Statuses {
  const failed = new Set<string>();
  const announced = new Map<string, PackageStatus>();
  const of = (name: string): PackageStatus => progressOf(name) ?? (failed.has(name) ? 'failed' : 'idle');
  return {
    of,
    markFailed: (name) => void failed.add(name),
    clearFailure: (name) => failed.delete(name),
    announce(name, requestedBy) {
      const status = of(name);
      if (status === (announced.get(name) ?? 'idle')) return;
      announced.set(name, status);
      emit({ type: 'status', package: name, status, ...(requestedBy && requestedBy !== name && { requestedBy }) });
    },
  };
}
