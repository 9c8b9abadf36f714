// The live site, with the working copy's packages in place of their releases.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { decodeText, parseJson } from '../../manifest/decode.ts';
import { copyIn, withCopy } from '../../manifest/page-copy.ts';
import { mapEntries, type HasPackages } from '../../manifest/meta/per-host.ts';
import { withoutPreviews } from '../../manifest/meta/per-host-entry.ts';
import { MANIFEST_KEY } from '../../publish/store.ts';
import { contentTypeOf } from '../../publish/content-type.ts';
import { askSite, localHeaders, passUpgrade, refusalOf, type Upstream } from './proxy.ts';
import type { WorkingCopy } from './working-copy.ts';

const OWN = '/@lading/';

/** Asks for the whole of a file as plain text, since it is going to be changed. */
const WHOLE = { 'accept-encoding': 'identity', 'if-none-match': undefined, 'if-modified-since': undefined, range: undefined };

/** A policy would stop the script that follows edits. The others describe the bytes as they were. */
const OUTDATED = ['content-security-policy', 'content-length', 'content-encoding', 'etag', 'last-modified'];

export interface Serving extends Upstream {
  readonly copy: WorkingCopy;
  onPage(): void;
}

const send = (response: ServerResponse, status: number, type: string, body: string | Uint8Array): void =>
  void response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);

export function serveSite(server: Server, serving: Serving): void {
  const { site, copy, onPage } = serving;

  /** The working copy was built against the live releases, so no preview goes with it. */
  function withWorkingCopy(manifest: HasPackages): HasPackages {
    const live = mapEntries(manifest, withoutPreviews);
    return { ...live, packages: { ...live.packages, ...copy.entries() } };
  }

  /** As bytes, so that the rest of the page stays as it is in any encoding. */
  function editPage(bytes: Buffer): Buffer {
    const html = bytes.toString('latin1').replace(/<meta\s[^>]*http-equiv=["']?content-security-policy\b[^>]*>/gi, '');
    const [manifest, { code, styles }] = [copyIn(html), copy.state()];
    const script = `<script type="module" src="${OWN}page.js?${new URLSearchParams({ code, styles })}"></script>`;
    onPage();
    return Buffer.from(
      (manifest ? withCopy(html, withWorkingCopy(JSON.parse(manifest) as HasPackages)) : html) + script,
      'latin1',
    );
  }

  const editManifest = (bytes: Buffer): string => JSON.stringify(withWorkingCopy(parseJson(decodeText(bytes)) as HasPackages));

  function sendStates(response: ServerResponse): void {
    const tell = (): void => void response.write(`data: ${JSON.stringify(copy.state())}\n\n`);
    response
      .writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
      .on('close', copy.onChange(tell));
    tell();
  }

  async function forward(request: IncomingMessage, response: ServerResponse, isManifest: boolean): Promise<void> {
    const mayBePage = request.headers['sec-fetch-mode'] === 'navigate' || !!request.headers.accept?.startsWith('text/html');
    const asking = askSite(serving, request, isManifest || mayBePage ? WHOLE : {});
    response.on('close', () => asking.destroy());
    const [answer] = (await once(request.pipe(asking), 'response')) as [IncomingMessage];
    asking.on('error', () => response.destroy());
    const headers = localHeaders(site, answer.headers, request.headers.host);
    const isHtml = !!headers['content-type']?.includes('text/html');
    const edit = isHtml ? mayBePage && editPage : isManifest && answer.statusCode === 200 && editManifest;
    if (!edit || request.method === 'HEAD') return pipeline(answer, response.writeHead(answer.statusCode!, headers));
    const [bytes] = await Promise.all([buffer(answer), copy.settled()]);
    // An object store sends a file as it was stored.
    const encoding = headers['content-encoding'] ?? 'identity';
    const body = edit(encoding === 'identity' ? bytes : encoding === 'br' ? brotliDecompressSync(bytes) : unzipSync(bytes));
    for (const name of OUTDATED) delete headers[name];
    response.writeHead(answer.statusCode!, { ...headers, 'cache-control': 'no-store' }).end(body);
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const refusal = refusalOf(request);
    if (refusal) return send(response, 403, 'text/plain', `This is "lading dev". ${refusal}`);
    const pathname = request.url!.split('?')[0]!;
    if (pathname === `${OWN}events`) return sendStates(response);
    if (pathname === `${OWN}page.js`)
      return send(response, 200, 'text/javascript', readFileSync(new URL('./page.browser.js', import.meta.url)));
    if (request.headers['service-worker'])
      return send(
        response,
        404,
        'text/plain',
        'A service worker would answer with the deployed files, so "lading dev" serves none.',
      );
    const key = pathname.startsWith(site.pathname) ? decoded(pathname.slice(site.pathname.length)) : '';
    const content = copy.file(key);
    return content === undefined
      ? forward(request, response, key === MANIFEST_KEY)
      : send(response, 200, contentTypeOf(key), content);
  }

  server.on('upgrade', (request, socket, head) => passUpgrade(serving, request, socket, head));
  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    answer(request, response).catch(({ message }: Error) => {
      if (response.headersSent) response.destroy();
      else send(response, 502, 'text/plain', `"lading dev" could not get this from ${site.origin} (${message}). Check the site.`);
    });
  });
}

function decoded(pathname: string): string {
  try {
    return decodeURIComponent(pathname);
  } catch {
    return pathname;
  }
}
