import { readFile } from 'node:fs/promises';
import http from 'node:http';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

const matches = (pattern, pathname) => (typeof pattern === 'string' ? pathname === pattern : pattern.test(pathname));

/**
 * A real server on loopback, which serves files from memory and from folders, logs requests and injects faults.
 * A pattern is an exact path or a RegExp; queries are ignored.
 */
export async function startServer() {
  const files = new Map();
  const folders = new Map();
  const rules = new Set();

  async function contentOf(pathname) {
    if (files.has(pathname)) return files.get(pathname);
    for (const [prefix, folder] of folders) {
      const file = path.join(folder, pathname.slice(prefix.length));
      const content = pathname.startsWith(prefix) && file.startsWith(folder) && (await readFile(file).catch(() => {}));
      if (content) return content;
    }
  }

  async function answer(request, response) {
    const url = new URL(request.url, site.origin);
    let pathname = url.pathname.replace(/(%[\da-f]{2})+/gi, (escapes) =>
      Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
    );
    site.requests.push({ path: pathname, query: url.search, headers: request.headers });
    let fault = {};
    for (const rule of [...rules]) {
      if (matches(rule.pattern, pathname) && rule.times-- > 0) fault = { ...fault, ...(await rule.act(request)) };
    }
    if (fault.drop) return request.socket.destroy();
    // As a single-page application's server does, but for pages alone: a missing file stays a 404.
    if (request.headers.accept?.startsWith('text/html') && (await contentOf(pathname)) === undefined) pathname = site.index;
    const body = fault.body ?? (fault.status ? '' : await contentOf(pathname));
    response.writeHead(fault.status ?? (body === undefined ? 404 : 200), {
      'content-type': TYPES[path.extname(pathname)] ?? 'application/octet-stream',
      'cache-control': /-[\w-]{8,}\.\w+$/.test(pathname) && body ? 'max-age=31536000, immutable' : 'no-cache',
      ...site.headers,
      ...fault.headers,
    });
    if (!fault.drip) return response.end(body);
    const { pieces, every, stallAt = Infinity } = fault.drip;
    const bytes = Buffer.from(body);
    const size = Math.ceil(bytes.length / pieces);
    for (let piece = 0; piece < pieces && !response.destroyed; piece++) {
      if (piece === stallAt) return;
      response.write(bytes.subarray(piece * size, (piece + 1) * size));
      await setTimeout(every);
    }
    response.end();
  }

  const server = http.createServer(answer);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));

  const site = {
    origin: `http://127.0.0.1:${server.address().port}`,
    /** The page for a navigation to a path that has no file. */
    index: '/index.html',
    /** Added to every answer. */
    headers: {},
    /** `{ path, query, headers }`, in order of arrival. */
    requests: [],
    /** The paths asked for so far that match. */
    asked: (pattern) => site.requests.map((request) => request.path).filter((pathname) => matches(pattern, pathname)),
    /** Sets files by path. A plain object is sent as JSON, and `undefined` removes the file. */
    put(contents) {
      for (const [name, content] of Object.entries(contents))
        files.set(name, content?.constructor === Object ? JSON.stringify(content) : content);
    },
    /** Serves a folder under a prefix that ends in a slash. The same prefix again replaces it, as a deploy does. */
    mount: (prefix, folder) => void folders.set(prefix, folder),
    /**
     * `fault` is `{ status, body, headers, drop, drip }`, or an async function of the request that gives one. With
     * `drip: { pieces, every, stallAt }`, the body comes a piece every so many milliseconds. Returns the mend.
     */
    fail(pattern, fault, times = Infinity) {
      const rule = { pattern, times, act: typeof fault === 'function' ? fault : () => fault };
      rules.add(rule);
      return () => void rules.delete(rule);
    },
    /** Keeps matching requests unanswered. Returns the release. */
    hold(pattern, times) {
      let open;
      const gate = new Promise((resolve) => (open = resolve));
      const mend = site.fail(pattern, () => gate, times);
      return () => {
        mend();
        open();
      };
    },
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
  return site;
}
