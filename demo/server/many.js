import { execFile } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { generateApp } from '../generator/generate.js';

const COUNT = 600;

const page = (text) =>
  `<!doctype html><html lang="en"><title>${COUNT} packages</title><link rel="icon" href="data:,">
  <meta name="color-scheme" content="light dark">
  <p style="margin: 40vh 1em 0; font: 16px system-ui; text-align: center">${text}</p>`;

/** A middleware for `/many/`, which generates and builds a large application on the first visit. */
export function many({ root, cacheDir, build: { outDir } }) {
  const source = path.resolve(root, cacheDir, 'many');
  const output = path.resolve(root, outDir, 'many');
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
    if (request.url !== '/' || (!building && existsSync(path.join(output, 'index.html')))) return next();
    response.setHeader('content-type', 'text/html; charset=utf-8');
    if (failed) return response.writeHead(500).end(page('The build failed. The terminal has its output.'));
    building ??= build()
      .catch((error) => {
        failed = true;
        console.error(error);
      })
      .finally(() => (building = undefined));
    response
      .writeHead(202, { refresh: '2' })
      .end(page(`Building ${COUNT} packages, each on its own. This takes up to a minute…`));
  };
}
