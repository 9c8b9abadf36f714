import { createHash, X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import http2 from 'node:http2';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import selfsigned from 'selfsigned';

export const LATENCY_MS = 100;

const TYPES = {
  '.svg': 'image/svg+xml',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
};

const { private: key, cert } = await selfsigned.generate([{ name: 'commonName', value: 'localhost' }], { algorithm: 'sha256' });
const publicKey = new X509Certificate(cert).publicKey.export({ type: 'spki', format: 'der' });

/** Trusts this one certificate. Ignoring all certificate errors would turn the HTTP cache off. */
export const TRUST_FLAG = `--ignore-certificate-errors-spki-list=${createHash('sha256').update(publicKey).digest('base64')}`;

/** Serves a folder from memory over HTTP/2, gzipped, with `latency` added to each response. */
export async function serve(folder) {
  const files = new Map();
  const sessions = new Set();
  const server = http2.createSecureServer({ key, cert }, async (request, response) => {
    const { pathname } = new URL(request.url, site.origin);
    // A path without an extension is one of the application's routes.
    const name = pathname.endsWith('/') ? `${pathname}index.html` : path.extname(pathname) ? pathname : '/index.html';
    const entry = { name, asked: performance.now() };
    site.requests.push(entry);
    if (site.latency) await sleep(site.latency);
    await site.gates[name];
    response.writeHead(files.has(name) ? 200 : 404, {
      'content-type': TYPES[path.extname(name)] ?? 'application/octet-stream',
      'cache-control': /\.(html|json)$/.test(name) ? 'no-cache' : 'max-age=31536000, immutable',
      ...(files.has(name) && { 'content-encoding': 'gzip' }),
    });
    entry.answered = performance.now();
    response.end(files.get(name));
  });
  server.on('session', (session) => sessions.add(session.on('close', () => sessions.delete(session))));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const site = {
    origin: `https://127.0.0.1:${server.address().port}`,
    latency: LATENCY_MS,
    requests: [],
    /** Promises by path, which hold the answer back. */
    gates: {},
    put: (name, content) => files.set(name, gzipSync(content)),
    /** Takes in the folder as it is now. Files that are gone from it stay. */
    deploy() {
      for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
        const file = path.join(entry.parentPath, entry.name);
        if (entry.isFile()) site.put(`/${path.relative(folder, file).replaceAll(path.sep, '/')}`, readFileSync(file));
      }
    },
    sizeOf: (name) => files.get(name).length,
    close() {
      for (const session of sessions) session.destroy();
      server.close();
    },
  };
  site.deploy();
  return site;
}

/** The longest run of requests in which each was made after the one before it was answered. */
export function roundTrips(requests) {
  const depths = new Map();
  for (const request of requests)
    depths.set(request, 1 + Math.max(0, ...[...depths].map(([other, depth]) => (other.answered <= request.asked ? depth : 0))));
  return Math.max(0, ...depths.values());
}
