import { createElement, useEffect, useRef, type ReactElement } from 'react';
import { failurePanel } from '../../activation/failure-panel.ts';
import { messagesAt } from '../../browser/page-messages.ts';

/** The props of `PackageFailure`. */
export interface PackageFailureProps {
  error: unknown;
  /** Called by the Retry button and, after a `network` failure, when the browser is online again. */
  retry(): unknown;
}

/** Lading's failure panel, for a route's or your own error boundary. */
export function PackageFailure({ error, retry }: PackageFailureProps): ReactElement {
  const container = useRef<HTMLDivElement>(null);
  const latestRetry = useRef(retry);
  useEffect(() => void (latestRetry.current = retry));
  useEffect(() => {
    const life = new AbortController();
    const parent = container.current!;
    const panel = parent.appendChild(
      failurePanel(error, () => latestRetry.current(), life.signal, messagesAt(parent), { place: parent }),
    );
    return () => {
      life.abort();
      panel.remove();
    };
  }, [error]);
  return createElement('div', { ref: container });
}
