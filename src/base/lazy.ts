/** A value that is fetched on first use. A hand-written package may use the object literal itself. */
export interface Lazy<T> {
  /** Fetches the value, or a module whose default export it is. */
  readonly lazy: () => Promise<T | { default: T }>;
}

/** Marks a controller or view as fetched on first use: `lazy(() => import('./editor'))`. */
export const lazy = <T>(load: () => Promise<T | { default: T }>): Lazy<T> => ({ lazy: load });
