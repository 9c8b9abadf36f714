import { execFile } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { generateApp } from '../generator/generate.js';

const COUNT = 600;
/** Its folder within the demo's output. */
export const MANY_FOLDER = 'many';

// A `Refresh` header does not reload an address that has a fragment, as every deep link has.
const RELOAD_SOON = '<script>setTimeout(() => location.reload(), 2000)</script>';

const page = (text) =>
  `<!doctype html><html lang="en"><title>${COUNT} packages</title><link rel="icon" href="data:,">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="color-scheme" content="light dark">
  <p style="margin: 40vh 1em 0; font: 16px system-ui; text-align: center">${text}</p>`;

/** A middleware for `/many/`, which generates and builds a large application on the first visit. */
export function many({ root, cacheDir, build: { outDir } }) {
  const source = path.resolve(root, cacheDir, 'many');
  const output = path.resolve(root, outDir, MANY_FOLDER);
  let building;
  let failed = false;

  async function build() {
    rmSync(source, { recursive: true, force: true });
    generateApp(source, COUNT);
    // In a process of its own, so that this server goes on answering.
    const vite = path.join(root, '../node_modules/vite/bin/vite.js');
    await promisify(execFile)(process.execPath, [vite, 'build', source, '--base', '/many/', '--outDir', output]);
  }

  return (request, response, next) => {
    const [pathname] = request.originalUrl.split('?');
    if (pathname === '/many') return response.writeHead(302, { location: '/many/' }).end();
    const isPage = pathname === '/many/' || pathname === '/many/index.html';
    if (!isPage || (!building && existsSync(path.join(output, 'index.html')))) return next();
    response.setHeader('content-type', 'text/html; charset=utf-8');
    if (failed) {
      failed = false;
      return response.writeHead(500).end(page('The build failed. The terminal has its output. Reload to try again.'));
    }
    building ??= build()
      .catch((error) => {
        failed = true;
        console.error(error);
      })
      .finally(() => (building = undefined));
    response.writeHead(202).end(page(`Building ${COUNT} packages, each on its own. This takes up to a minute…`) + RELOAD_SOON);
  };
}
