import type { Exports } from '../base/definition.ts';
import { PackageError, standIns } from '../base/errors.ts';

/**
 * Makes an adopted `import()` fail as it did in one Vite build, so that the application's own recovery goes on working.
 * Routers look for the browser's words for a file that is gone, and applications listen for Vite's event.
 */
export const failAsVite = (importing: Promise<Exports>): Promise<Exports> =>
  importing.catch((cause: unknown) => {
    if (!(cause instanceof PackageError)) throw cause;
    let error: Error = cause;
    // Code that has arrived and thrown is not mended by a reload.
    if (cause.code !== 'evaluation' && cause.code !== 'registration' && !standIns.has(cause)) {
      const message = `Failed to fetch dynamically imported module: ${cause.url ?? cause.package}. ${cause.message}`;
      standIns.add((error = Object.assign(new TypeError(message), { ...cause, name: 'TypeError', cause })));
    }
    const event = Object.assign(new Event('vite:preloadError', { cancelable: true }), { payload: error });
    // As in Vite, a listener that has taken the failure over leaves the importer with nothing.
    if (dispatchEvent(event)) throw error;
  }) as Promise<Exports>;
