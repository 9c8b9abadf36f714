// A bucket in memory behind a server on loopback, which can be given the faults of real stores.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';

const PAGE_SIZE = 3;

export const refusal = (status, code, headers = {}) => ({
  status,
  headers,
  body: `<Error><Code>${code}</Code><Message>The store says no</Message></Error>`,
});

/**
 * `fault(request, serve)` gives the reply in place of the bucket. It may change the request, and call `serve` for the
 * bucket's own reply. A reply with `isCut` breaks off halfway, and one with `isLost` is never sent.
 */
export async function startBucket(fault = (_request, serve) => serve()) {
  const objects = new Map();
  const requests = [];

  function put(key, body, { headers = {}, date = new Date() } = {}) {
    const etag = `"${createHash('md5').update(body).digest('hex')}"`;
    objects.set(key, { body: Buffer.from(body), headers: { etag, ...headers }, date });
  }

  function list(query) {
    const [prefix, after] = ['prefix', 'continuation-token'].map((name) => query.get(name) ?? '');
    const keys = [...objects.keys()].filter((key) => key.startsWith(prefix) && key > after).sort();
    const contents = keys
      .slice(0, PAGE_SIZE)
      .map((key) => `<Contents><Key>${key}</Key><LastModified>${objects.get(key).date.toISOString()}</LastModified></Contents>`);
    const isTruncated = keys.length > PAGE_SIZE;
    const next = isTruncated ? `<NextContinuationToken>${keys[PAGE_SIZE - 1]}</NextContinuationToken>` : '';
    return { body: `<ListBucketResult><IsTruncated>${isTruncated}</IsTruncated>${next}${contents.join('')}</ListBucketResult>` };
  }

  function serve({ method, key, query, headers, body }) {
    const object = objects.get(key);
    if (query.has('list-type')) return list(query);
    if (method === 'DELETE') return (objects.delete(key), { status: 204 });
    if (!object && (method !== 'PUT' || headers['if-match'])) return refusal(404, 'NoSuchKey');
    if (method !== 'PUT') return { headers: { ...object.headers }, body: object.body };
    const isUnmet = headers['if-match'] ? headers['if-match'] !== object.headers.etag : headers['if-none-match'] && object;
    if (isUnmet) return refusal(412, 'PreconditionFailed');
    put(key, body);
    return { headers: { ...objects.get(key).headers } };
  }

  const server = http.createServer(async (incoming, response) => {
    const { pathname, searchParams: query } = new URL(incoming.url, 'http://localhost');
    const key = decodeURIComponent(pathname).split('/').slice(2).join('/');
    const request = { method: incoming.method, key, query, headers: incoming.headers, body: await buffer(incoming) };
    requests.push(request);
    const { status = 200, headers, body = '', isCut, isLost } = fault(request, () => serve(request));
    if (isLost) return void response.destroy();
    response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) });
    if (isCut) response.write(Buffer.from(body).subarray(0, body.length / 2), () => response.destroy());
    else response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    port: server.address().port,
    objects,
    requests,
    put,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
