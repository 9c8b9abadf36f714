import { Component, createElement, Suspense, type ReactNode } from 'react';
import { hasSameData, type Props } from '../props.ts';

interface CatcherProps {
  /** An error is forgotten when this changes. */
  data?: Props;
  fallback?: ReactNode;
  renderError(error: unknown, retry: () => void): ReactNode;
  onError?(error: unknown): void;
  children?: ReactNode;
}

interface CatcherState {
  /** Boxed, since even `undefined` can be thrown. */
  caught?: { error: unknown };
}

/** Suspense, inside an error boundary that can render its children afresh. */
export class Catcher extends Component<CatcherProps, CatcherState> {
  override state: CatcherState = {};

  static getDerivedStateFromError(error: unknown): CatcherState {
    return { caught: { error } };
  }

  override componentDidCatch(error: unknown): void {
    this.props.onError?.(error);
  }

  override componentDidUpdate({ data = {} }: CatcherProps, { caught }: CatcherState): void {
    if (caught && !hasSameData(data, this.props.data ?? {})) this.setState({ caught: undefined });
  }

  override render(): ReactNode {
    const { fallback, renderError, children } = this.props;
    const { caught } = this.state;
    return caught
      ? renderError(caught.error, () => this.setState({ caught: undefined }))
      : createElement(Suspense, { fallback }, children);
  }
}
