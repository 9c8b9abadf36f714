import { setTimeout as sleep } from 'node:timers/promises';

const SLOW_MS = 900;
/** A package's files: as built, or the entries that the dev server makes for them. */
const PACKAGE_FILE = /^\/(packages\/[^/]+\/[^/]+\.(js|css)|@lading\/[^/]+\/[^/]+)$/;

/** A middleware that delays or refuses packages' files, as the visitor's cookies say. */
export function faults() {
  const counts = new Map();
  return async (request, response, next) => {
    const [path] = request.url.split('?');
    const isOn = (name) => request.headers.cookie?.includes(`${name}=true`);
    const refuse = (status) => response.writeHead(status, { 'cache-control': 'no-store' }).end();
    // The dev server's sources are imported by the browser, and not by the loader.
    if (!PACKAGE_FILE.test(path) || path.endsWith('.source.js')) return next();
    if (isOn('denied')) return refuse(403);
    if (isOn('busy')) {
      counts.set(path, (counts.get(path) ?? 0) + 1);
      // Two in three fail: the loader's first attempt, and the request by which it learns the status.
      if (counts.get(path) % 3) return refuse(503);
    }
    if (isOn('slow')) await sleep(SLOW_MS);
    next();
  };
}
