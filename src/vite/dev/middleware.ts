import type { IncomingMessage, ServerResponse } from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import type { Connect, ViteDevServer } from 'vite';
import { createDeployed } from './deployed.ts';
import { devManifest } from './manifest.ts';
import { boundModule } from './modules.ts';
import { showError, type DevState } from './state.ts';
import { BOUND, BUILT, DEPLOYED, DEV_PREFIX, HOST_ENTRY, nameOf } from './urls.ts';
import { MANIFEST_PATH } from '../options.ts';

/** Browsers take other images, and fonts, under any type. */
const TYPES: Record<string, string> = {
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

const HOST_PAGE = `<!doctype html>
<html lang="en">
  <head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Packages</title><link rel="icon" href="data:,"></head>
  <body><script type="module" src="${HOST_ENTRY}"></script></body>
</html>`;

const send = (response: ServerResponse, type: string, body: string | Uint8Array): void =>
  void response.writeHead(200, { 'content-type': type, 'cache-control': 'no-cache' }).end(body);

/** Serves the manifest, and the files of packages that are no modules of Vite's. */
export function serveFiles(state: DevState, server: ViteDevServer): Connect.NextHandleFunction {
  const { base } = server.config;
  const deployed = createDeployed(state.session.options.deployed, base);
  const exportNames = new Map<string, string[]>();

  async function answer(request: IncomingMessage, response: ServerResponse, next: () => void): Promise<void> {
    const url = request.url!.startsWith(base) ? request.url!.slice(base.length - 1) : '';
    const pathname = url.split('?')[0]!;
    if (pathname === `/${MANIFEST_PATH}`) {
      await state.session.building;
      return send(response, 'application/json', JSON.stringify(devManifest(state, base, await deployed.entries())));
    }
    if (!pathname.startsWith(DEV_PREFIX)) return next();
    if (pathname.startsWith(DEPLOYED)) return deployed.forward(url.slice(DEPLOYED.length), response);
    if (pathname.startsWith(BUILT)) {
      const file = decodeURIComponent(pathname.slice(BUILT.length));
      const content = [...state.built.values()].find(({ files }) => files.has(file))?.files.get(file);
      if (content === undefined) return void response.writeHead(404).end();
      return send(response, TYPES[path.extname(file)] ?? 'application/octet-stream', content);
    }
    if (pathname === BOUND && request.method === 'PUT') {
      const [source, ...names] = ((await json(request)) as unknown[]).map(String);
      exportNames.set(source!, names);
      return void response.writeHead(204).end();
    }
    if (pathname.startsWith(BOUND)) {
      const source = nameOf(pathname.slice(BOUND.length, -3));
      return send(response, 'text/javascript', boundModule(source, exportNames.get(source) ?? [], base));
    }
    if (pathname.endsWith('/anchor.css')) return send(response, 'text/css', 'lading-anchor {}');
    // Vite would take a retry for another module.
    request.url = request.url!.replace(/\?retry=\w+$/, '');
    next();
  }

  return (request, response, next) =>
    void answer(request, response, next).catch((error: unknown) => {
      showError(server, error);
      response.writeHead(502).end();
    });
}

/** Gives a project that has only packages a page to run them in. */
export function serveHost(state: DevState, server: ViteDevServer): Connect.NextHandleFunction {
  return ({ url, headers, originalUrl }, response, next) => {
    // Vite's fallback has turned the address of every other page that exists into that of its file.
    if (url !== '/index.html' || !headers.accept?.includes('text/html') || !state.needsHost()) return next();
    server.transformIndexHtml(url, HOST_PAGE, originalUrl).then((page) => send(response, 'text/html', page), next);
  };
}
