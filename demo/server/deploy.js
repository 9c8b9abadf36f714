import { cpSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { build } from 'vite';
import { MANY_FOLDER } from './many.js';

/** A middleware for `POST /deploy`, which builds a new release and puts it in place of the one being served. */
export function deploy({ configFile, root, cacheDir, build: { outDir } }) {
  const live = path.resolve(root, outDir);
  const staged = path.resolve(root, cacheDir, 'release');
  let release = 1;
  let queue = Promise.resolve();

  // It is synchronous, so that no request meets half a site. The large application is no part of a release.
  function goLive() {
    for (const name of readdirSync(live)) if (name !== MANY_FOLDER) rmSync(path.join(live, name), { recursive: true });
    cpSync(staged, live, { recursive: true });
  }

  return (request, response, next) => {
    if (request.method !== 'POST') return next();
    queue = queue.then(async () => {
      try {
        // Each screen prints the release, so its files get new names.
        await build({ configFile, logLevel: 'warn', build: { outDir: staged }, define: { RELEASE: release + 1 } });
        goLive();
        response.end(`Release ${++release} is live`);
      } catch (error) {
        console.error(error);
        response.writeHead(500).end();
      }
    });
  };
}
