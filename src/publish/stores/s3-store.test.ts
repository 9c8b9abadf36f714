import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from './open.ts';
import { refusal, startBucket } from './s3.fake.ts';

afterEach(() => void vi.unstubAllEnvs());

/** A site at s3://sites/erp. Every setting leads to the fake bucket, and the developer's own are hidden. */
async function open(fault?, { acl, env, profile, target = 's3://sites/erp' } = {}) {
  const bucket = await startBucket(fault);
  const folder = mkdtempSync(path.join(tmpdir(), 'lading-aws-'));
  onTestFinished(() => (bucket.close(), rmSync(folder, { recursive: true })));
  const endpoint = `http://127.0.0.1:${bucket.port}`;
  const config = profile?.(endpoint) ?? '';
  writeFileSync(path.join(folder, 'config'), config);
  const variables = {
    ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (name.startsWith('AWS_') ? [[name, undefined]] : []))),
    AWS_ENDPOINT_URL: config.includes(endpoint) ? undefined : endpoint,
    AWS_ACCESS_KEY_ID: 'TESTKEY',
    AWS_SECRET_ACCESS_KEY: 'test-secret',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: path.join(folder, 'config'),
    AWS_SHARED_CREDENTIALS_FILE: path.join(folder, 'absent'),
    ...env,
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return { ...bucket, store: await openStore(target, { acl }) };
}

const upload = (text, key = 'a.json') => ({ key, bytes: Buffer.from(text) });
const textOf = async (store, key = 'a.json') => (await store.read(key))?.bytes.toString();
const isProbe = ({ key }) => key.includes('/probe-');
const onRequest = (change) => (request, serve) => change(request) || serve();
const onEtag = (change) => (request, serve) => {
  const reply = serve();
  if (request.method === 'GET' && reply.headers?.etag) reply.headers.etag = change(reply.headers.etag, request);
  return reply;
};
const without = (header) => onRequest(({ headers }) => void delete headers[header]);
const answering = (header, status, code) => onRequest(({ headers }) => headers[header] && refusal(status, code));
const bareOnly = onRequest(({ headers }) => void (headers['if-match'] &&= `"${headers['if-match']}"`));

async function expectOneWinner(store) {
  expect(await store.replace(upload('1'), undefined)).toBe(true);
  expect(await store.replace(upload('2'), undefined)).toBe(false);
  const read = await store.read('a.json');
  expect(await store.replace(upload('3'), read)).toBe(true);
  expect(await store.replace(upload('4'), read)).toBe(false);
  expect(await textOf(store)).toBe('3');
}

describe('the proof of conditional writes', () => {
  test('is made once, in six requests before the first replace, and leaves nothing', async () => {
    const { store, requests, objects } = await open();
    await Promise.all([store.read('a.json'), store.has('a.json'), store.list(''), store.sweep(0, true)]);
    expect(requests.map(({ method }) => method).sort()).toEqual(['GET', 'GET', 'GET', 'HEAD']);
    requests.length = 0;
    await Promise.all(['a', 'b'].map((key) => store.replace(upload('', key), undefined)));
    await store.replace(upload('', 'c'), undefined);
    expect(requests.map(isProbe)).toEqual([...Array(6).fill(true), false, false, false]);
    expect([...objects.keys()].sort()).toEqual(['erp/a', 'erp/b', 'erp/c']);
  });

  test.each([
    ['matches only a bare ETag', bareOnly],
    ['sends bare ETags', onEtag((etag) => etag.replaceAll('"', ''))],
    ['sends weak ETags', onEtag((etag) => `W/${etag}`)],
    [
      'adds -gzip to the ETags of some files',
      onEtag((etag, request) => (isProbe(request) ? etag : etag.replace(/"$/, '-gzip"'))),
    ],
    ['may not be deleted from', onRequest(({ method }) => method === 'DELETE' && refusal(403, 'AccessDenied'))],
  ])('accepts a store that %s', async (_, fault) => expectOneWinner((await open(fault)).store));

  test.each([
    [/ignores If-Match/, without('if-match')],
    [/ignores If-None-Match/, without('if-none-match')],
    [/does not accept If-Match on a write \(501 NotImplemented/, answering('if-match', 501, 'NotImplemented')],
    [/does not accept If-None-Match on a write \(400 InvalidArgument/, answering('if-none-match', 400, 'InvalidArgument')],
    [/with and without quotes/, answering('if-match', 412, 'PreconditionFailed')],
    [/even where there is no object/, answering('if-none-match', 412, 'PreconditionFailed')],
    [/sends no ETag/, onEtag(() => '')],
  ])('refuses a store before any change: %s', async (cause, fault) => {
    const { store, requests, objects } = await open(fault);
    const { message } = await store.replace(upload('1'), undefined).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message).toMatch(/^s3:\/\/sites\/erp .*Upgrade the store/);
    expect(requests.every(isProbe)).toBe(true);
    expect(objects.size).toBe(0);
  });

  /** The first answer to each write of the probe is lost, after the store has acted on it. */
  function losingAnswers(fault = (_request, serve) => serve()) {
    const seen = new Set();
    return (request, serve) => {
      const isLost = request.method === 'PUT' && isProbe(request) && !seen.has(`${request.body}`);
      if (isLost) seen.add(`${request.body}`);
      return { ...fault(request, serve), isLost };
    };
  }

  test('is not misled by lost answers', async () => {
    await expectOneWinner((await open(losingAnswers())).store);
    await expectOneWinner((await open(losingAnswers(bareOnly))).store);
    const { store } = await open(losingAnswers(without('if-match')));
    await expect(store.replace(upload('1'), undefined)).rejects.toThrow('ignores If-Match');
  });
});

describe('replace', () => {
  test('resolves to false when the file was removed, or another write is under way', async () => {
    const { store, put } = await open(onRequest(({ key }) => key === 'erp/busy' && refusal(409, 'ConditionalRequestConflict')));
    put('erp/a.json', '1');
    const read = await store.read('a.json');
    await store.remove('a.json');
    expect(await store.replace(upload('2'), read)).toBe(false);
    expect(await store.replace(upload('2', 'busy'), undefined)).toBe(false);
  });

  test("names the cause when a file's own ETag is refused again and again, but not when others keep winning", async () => {
    const { store, put } = await open(onEtag((etag, { key }) => (key === 'erp/odd' ? '"changed"' : etag)));
    for (let round = 0; round < 10; round++) {
      put('erp/a.json', `${round}`);
      const read = await store.read('a.json');
      put('erp/a.json', 'theirs');
      expect(await store.replace(upload('ours'), read)).toBe(false);
    }
    put('erp/odd', '1');
    const keepTrying = async () => {
      for (let round = 0; round < 10; round++) await store.replace(upload('2', 'odd'), await store.read('odd'));
    };
    await expect(keepTrying()).rejects.toThrow(/keeps refusing the ETag.*proxy/);
  });
});

describe('an ACL', () => {
  test.each(['public-read', undefined])('of %s goes with every write', async (acl) => {
    const { store, requests } = await open(undefined, { acl });
    await store.write(upload('1', 'b.js'));
    await expectOneWinner(store);
    const sent = requests.filter(({ method }) => method === 'PUT').map(({ headers }) => headers['x-amz-acl']);
    expect([...new Set(sent)]).toEqual([acl]);
  });

  test('that the bucket refuses is named, and not taken for a lack of conditional writes', async () => {
    const { store } = await open(answering('x-amz-acl', 400, 'AccessControlListNotSupported'), { acl: 'public-read' });
    await expect(store.replace(upload('1'), undefined)).rejects.toThrow('ACLs turned off. Leave out --acl.');
  });

  test('that does not exist, or is given for a folder, is refused', async () => {
    await expect(open(undefined, { acl: 'public' })).rejects.toThrow(/"public" is not an ACL.*public-read/);
    await expect(openStore('site', { acl: 'public-read' })).rejects.toThrow('only a bucket has ACLs');
  });
});

describe('settings', () => {
  const inProfile = (url) => `[default]\nregion = eu-north-1\nendpoint_url = ${url}\n`;
  const inServices = (url) => `[default]\nregion = eu-north-1\nservices = own\n[services own]\ns3 =\n  endpoint_url = ${url}\n`;

  test.each([
    ['eu-north-1', { profile: inProfile }],
    ['eu-north-1', { profile: inServices }],
    ['eu-west-3', { profile: inProfile, env: { AWS_REGION: 'eu-west-3' } }],
    ['eu-west-2', { env: { AWS_DEFAULT_REGION: 'eu-west-2' } }],
    ['us-east-1', {}],
  ])('requests are signed for %s, and carry no checksum that another store may lack (%#)', async (region, settings) => {
    const { store, requests } = await open(undefined, settings);
    await store.write(upload('1'));
    expect(requests).toMatchObject([
      { key: 'erp/a.json', headers: { authorization: expect.stringContaining(`/${region}/s3/`) } },
    ]);
    expect(Object.keys(requests[0].headers).join()).not.toContain('checksum');
  });

  test("an endpoint in a variable leaves the profile's region and attempts in force", async () => {
    const profile = () => '[default]\nregion = eu-north-1\nmax_attempts = 2\n';
    const { store, requests } = await open(() => refusal(500, 'InternalError'), { profile });
    await expect(store.read('a.json')).rejects.toThrow(/^Could not read a.json in s3:.*500 InternalError.*AWS settings\.$/);
    expect(requests.map(({ headers }) => headers.authorization.includes('/eu-north-1/'))).toEqual([true, true]);
  });

  test.each([
    [301, 'PermanentRedirect'],
    [400, 'AuthorizationHeaderMalformed'],
  ])("a %i names the bucket's region", async (status, code) => {
    const { store } = await open(() => refusal(status, code, { 'x-amz-bucket-region': 'ap-south-1' }));
    for (const use of [() => store.read('a'), () => store.has('a'), () => store.list(''), () => store.replace(upload(''))])
      await expect(use()).rejects.toThrow('Set AWS_REGION=ap-south-1.');
  });
});

describe('reading', () => {
  test('a reply that is cut short is asked for again', async () => {
    let count = 0;
    const { store, put } = await open((_request, serve) => ({ ...serve(), isCut: ++count % 2 === 1 }));
    put('erp/a.json', 'the whole text');
    expect(await textOf(store)).toBe('the whole text');
    expect(await store.list('')).toEqual(['a.json']);
    expect(count).toBe(4);
  });

  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['GZIP,aws-chunked', gzipSync],
    ['gzip, br', (text) => brotliCompressSync(gzipSync(text))],
    ['utf-8', (text) => text],
  ])('a file stored as %s is read decoded, and can be replaced', async (encoding, encode) => {
    const { store, put } = await open();
    put('erp/a.json', encode('{}'), { headers: { 'content-encoding': encoding } });
    expect(await textOf(store)).toBe('{}');
    expect(await store.replace(upload('[]'), await store.read('a.json'))).toBe(true);
    expect(await textOf(store)).toBe('[]');
  });

  test.each(['gzip', 'zstd'])('a file that cannot be decoded as %s is named', async (encoding) => {
    const { store, put } = await open();
    put('erp/a.json', '{}', { headers: { 'content-encoding': encoding } });
    await expect(store.read('a.json')).rejects.toThrow(`a.json in s3://sites/erp: its Content-Encoding is "${encoding}"`);
  });
});

describe('listing', () => {
  test('gives every page, and no probe, folder mark or neighbour', async () => {
    const { store, put } = await open();
    const inPackages = Array.from({ length: 7 }, (_, index) => `packages/${index}.js`);
    const all = ['.lading/releases.json', 'packages.txt', ...inPackages];
    for (const key of [...all, '.lading/probe-1', 'packages/', '']) put(`erp/${key}`, '');
    put('erp-2/index.html', '');
    expect(await store.list('')).toEqual(all);
    for (const prefix of ['packages', 'packages/']) expect(await store.list(prefix)).toEqual(inPackages);
  });

  test.each(['s3://sites', 's3://sites/'])('works for a whole bucket, %s', async (target) => {
    const { store, objects } = await open(undefined, { target });
    await store.write(upload('1'));
    expect([await store.list(''), [...objects.keys()]]).toEqual([['a.json'], ['a.json']]);
  });

  test('fails if the store sends a part and no way to the rest', async () => {
    const { store } = await open(() => ({ body: '<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>' }));
    await expect(store.list('')).rejects.toThrow('sent only a part');
  });

  test('a sweep removes old probes, and nothing else', async () => {
    const { store, put, objects } = await open();
    for (const key of ['.lading/probe-old', '.lading/releases.json']) put(`erp/${key}`, '', { date: new Date(0) });
    put('erp/.lading/probe-new', '');
    expect([await store.sweep(3_600_000, true), objects.size]).toEqual([['.lading/probe-old'], 3]);
    expect(await store.sweep(3_600_000)).toEqual(['.lading/probe-old']);
    expect([...objects.keys()]).toEqual(['erp/.lading/releases.json', 'erp/.lading/probe-new']);
  });
});

test.each(['../other/a', 'a/../../b', '..\\a', '/a', '..'])('the key %s is refused without a request', async (key) => {
  const { store, requests } = await open();
  const calls = [store.read(key), store.has(key), store.remove(key), store.list(key)];
  for (const call of await Promise.allSettled([...calls, store.write(upload('', key)), store.replace(upload('', key))]))
    expect(call.reason?.message).toContain('is not a plain path inside s3://sites/erp');
  expect(requests).toEqual([]);
});
