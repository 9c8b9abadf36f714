import { execFile } from 'node:child_process';
import { cpSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { build } from 'vite';
import { MANY_FOLDER } from './many.js';

const BIN = path.join(import.meta.dirname, '../../dist/cli/bin.js');

/** A middleware for `POST /deploy`, `/deploy/preview` and `/deploy/rollout`, which change the site that is being served. */
export function deploy({ configFile, root, cacheDir, build: { outDir } }) {
  const live = path.resolve(root, outDir);
  const staged = path.resolve(root, cacheDir, 'release');
  let release = 1;
  let hasPreview = false;
  let queue = Promise.resolve();

  const lading = (...words) => promisify(execFile)(process.execPath, [BIN, ...words, '--to', live]);

  // Each screen prints the release, so its files get new names.
  const buildNext = () => build({ configFile, logLevel: 'warn', build: { outDir: staged }, define: { RELEASE: release + 1 } });

  // It is synchronous, so that no request meets half a site. The large application is no part of a release.
  function goLive() {
    for (const name of readdirSync(live)) if (name !== MANY_FOLDER) rmSync(path.join(live, name), { recursive: true });
    cpSync(staged, live, { recursive: true });
  }

  const actions = {
    async '/'() {
      await buildNext();
      goLive();
      hasPreview = false;
      return `Release ${++release} is live`;
    },
    async '/preview'() {
      if (!hasPreview) {
        await buildNext();
        await lading('publish', staged, '--only', 'Reports', '--preview', 'next');
      }
      hasPreview = true;
      return `Release ${release + 1} of Reports is the preview "next"`;
    },
    async '/rollout'() {
      await actions['/preview']();
      await lading('rollout', 'next', '--percent', '50');
      return `Half of all browsers get release ${release + 1} of Reports`;
    },
  };

  return (request, response, next) => {
    if (request.method !== 'POST' || !Object.hasOwn(actions, request.url)) return next();
    queue = queue.then(async () => {
      try {
        response.end(await actions[request.url]());
      } catch (error) {
        console.error(error);
        response.writeHead(500).end();
      }
    });
  };
}
