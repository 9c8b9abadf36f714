// Passes requests on to the one site. No request can choose another server.
import { request as plainRequest, type ClientRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import type { Duplex } from 'node:stream';

/** The site, and the headers that the developer has given for it. */
export interface Upstream {
  readonly site: URL;
  readonly headers: Headers;
}

/** What concerns one connection, or would tie the browser to the site's own address. */
const DROPPED = ['connection', 'keep-alive', 'transfer-encoding', 'strict-transport-security', 'alt-svc'];

const isForeign = ({ headers }: Pick<IncomingMessage, 'headers'>): boolean =>
  headers['sec-fetch-site'] === 'cross-site' || (!!headers.origin && headers.origin !== `http://${headers.host}`);

/** The developer's headers may hold a login, which a form on another site must not get. */
export const headersFor = (request: Pick<IncomingMessage, 'method' | 'headers'>, given: Headers): Headers =>
  isForeign(request) && request.method !== 'GET' ? new Headers() : given;

/** Why a request is not served. Another site's page, in the same browser, must not act with the developer's login. */
export function refusalOf({ url, method, headers }: Pick<IncomingMessage, 'url' | 'method' | 'headers'>): string | undefined {
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '')) return 'It answers only as 127.0.0.1 or localhost.';
  if (!url?.startsWith('/')) return 'It is no general proxy.';
  // A sign-in may come back as a form that the identity provider posts.
  if (headers['sec-fetch-mode'] === 'navigate') return undefined;
  return isForeign({ headers }) ? `It takes no ${method} request from another site's page.` : undefined;
}

/** The request as the site would have got it from its own page. */
export function askSite(
  { site, headers: all }: Upstream,
  request: IncomingMessage,
  changes: IncomingHttpHeaders = {},
): ClientRequest {
  const given = headersFor(request, all);
  const here = `http://${request.headers.host}`;
  const { origin, referer, cookie } = request.headers;
  const headers = {
    ...request.headers,
    ...Object.fromEntries(given),
    host: site.host,
    origin: origin === here ? site.origin : origin,
    referer: referer?.startsWith(`${here}/`) ? site.origin + referer.slice(here.length) : referer,
    cookie: [cookie, given.get('cookie')].filter(Boolean).join('; ') || undefined,
    ...changes,
  };
  return (site.protocol === 'https:' ? secureRequest : plainRequest)(site.origin, {
    path: request.url,
    method: request.method,
    headers: Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined)),
  });
}

/** A browser would refuse a cookie that is for the site's domain, and some a secure one. */
function localCookie(cookie: string): string {
  const anywhere = cookie.replace(/;\s*domain=[^;]*/gi, '');
  // These names are taken only with "Secure".
  if (/^\s*__(Secure|Host)-/.test(cookie)) return anywhere;
  return anywhere.replace(/;\s*(secure|partitioned|samesite=none)\s*(?=;|$)/gi, '');
}

/** The headers of the site's answer, for the browser. */
export function localHeaders(site: URL, headers: IncomingHttpHeaders, host: string | undefined): IncomingHttpHeaders {
  const local = Object.fromEntries(Object.entries(headers).filter(([name]) => !DROPPED.includes(name)));
  if (headers['set-cookie']) local['set-cookie'] = headers['set-cookie'].map(localCookie);
  const target =
    /^(https?:)?\/\//i.test(headers.location ?? '') &&
    URL.canParse(headers.location!, site.href) &&
    new URL(headers.location!, site);
  if (target && target.host === site.host) local.location = `http://${host}${target.pathname}${target.search}${target.hash}`;
  return local;
}

/** Joins a WebSocket to the site's. */
export function passUpgrade(upstream: Upstream, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const answer = ({ statusCode, statusMessage, rawHeaders }: IncomingMessage): string =>
    `HTTP/1.1 ${statusCode} ${statusMessage}\r\n${rawHeaders.map((text, index) => text + (index % 2 ? '\r\n' : ': ')).join('')}\r\n`;
  socket.on('error', () => socket.destroy());
  if (refusalOf(request)) return void socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  askSite(upstream, request)
    .on('upgrade', (response, other, rest) => {
      socket.write(answer(response));
      socket.write(rest);
      other.write(head);
      other.on('error', () => socket.destroy());
      socket.on('close', () => other.destroy());
      socket.pipe(other).pipe(socket);
    })
    .on('response', (response) => socket.end(`HTTP/1.1 ${response.resume().statusCode} Refused\r\n\r\n`))
    .on('error', () => socket.destroy())
    .end();
}
