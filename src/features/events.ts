import { Subject, type Observable } from 'rxjs';
import type { PackageError } from '../base/errors.ts';
import type { Kernel } from '../kernel/types.ts';
import type { LoaderEvent } from './types.ts';

/** How a loader tells of what happens. */
export interface Events {
  readonly events$: Observable<LoaderEvent>;
  emit(event: LoaderEvent): void;
  /** For an error that no caller is waiting for. */
  report(error: PackageError): void;
  warn(name: string, text: string): void;
}

export function addEvents(kernel: Kernel): Events {
  const events = new Subject<LoaderEvent>();
  kernel.onRetry = (error, attempt) => events.next({ type: 'retry', package: error.package, attempt, error });
  return {
    events$: events.asObservable(),
    emit: (event) => events.next(event),
    report(error) {
      console.error(error);
      events.next({ type: 'error', package: error.package, error });
    },
    warn(name, text) {
      const message = `Package "${name}": ${text}`;
      console.warn(message);
      events.next({ type: 'warning', package: name, message });
    },
  };
}
