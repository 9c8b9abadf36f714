import { rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { test as base, expect } from '@playwright/test';
import { digestOfEntry } from '../../dist/build/types/type-bundle.js';
import { forEachAtOnce } from '../../dist/publish/store.js';
import { openStore } from '../../dist/publish/stores/open.js';
import { need } from '../faults/harness/suite.js';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { runNode } from '../tools/harness.js';
import { outputOf } from './output.js';
import { awsEnv, BUCKET, CREDENTIALS, startProxy, startSeaweed, WEED } from './seaweed.js';

const MANIFEST = 'packages/manifest.json';

const test = base.extend({
  s3: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const s3 = WEED && (await startSeaweed());
      await use(s3);
      await s3?.close();
    },
    { scope: 'worker' },
  ],

  /** A site under a prefix of its own. */
  async site({ s3 }, use, { testId }) {
    need(!WEED && 'SeaweedFS');
    const prefix = `teams/${testId}/`;
    const cleanUps = [];
    async function run(args, { files = {}, endpoint = s3.endpoint, env, to = `s3://${BUCKET}/${prefix}` } = {}) {
      const folder = temporaryFolder();
      cleanUps.push(() => rmSync(folder, { recursive: true }));
      writeFiles(`${folder}/dist`, files);
      return runNode('dist/cli/bin.js', folder, [...args, '--to', to], { ...awsEnv(endpoint), ...env });
    }
    const keys = async () => (await s3.keys(prefix)).map((key) => key.slice(prefix.length));
    await use({
      prefix,
      run,
      keys,
      /** The store itself, in this process. */
      open(settings) {
        const before = process.env;
        const variables = Object.entries({ ...before, ...awsEnv(s3.endpoint) });
        process.env = Object.fromEntries(variables.filter(([, value]) => value !== undefined));
        cleanUps.push(() => (process.env = before));
        return openStore(`s3://${BUCKET}/${prefix}`, settings);
      },
      publish: (versions, settings) => run(['publish'], { files: outputOf(versions), ...settings }),
      /** The live versions, whose files must all be there. */
      async live() {
        const entries = Object.entries(JSON.parse(await s3.text(prefix + MANIFEST)).packages);
        expect(await keys()).toEqual(expect.arrayContaining(entries.map(([, { js }]) => `packages/${js[0].url}`)));
        return Object.fromEntries(entries.map(([name, { version }]) => [name, version]));
      },
      async proxy(faultOf) {
        const proxy = await startProxy(s3.endpoint, faultOf);
        cleanUps.push(proxy.close);
        return proxy;
      },
    });
    for (const cleanUp of cleanUps) cleanUp();
  },
});

// They share one server.
test.describe.configure({ mode: 'default' });

const expectDone = ({ code, stderr }) => expect(code, stderr).toBe(0);
const scriptOf = (versions) => Object.keys(outputOf(versions))[0];

test('files arrive under the prefix, with their content types and cache headers', async ({ s3, site }) => {
  const forGood = 'public, max-age=31536000, immutable';
  const expected = {
    'index.html': ['text/html; charset=utf-8', 'no-cache'],
    'read me+ü.txt': ['text/plain; charset=utf-8', 'no-cache'],
    'assets/main-AAAAAAAA.js': ['text/javascript; charset=utf-8', forGood],
    'packages/Users/index-AAAAAAAA.css': ['text/css; charset=utf-8', forGood],
    'packages/Users/logo-AAAAAAAA.svg': ['image/svg+xml', forGood],
    'packages/Users/font-AAAAAAAA.woff2': ['font/woff2', forGood],
    'packages/Users/sum-AAAAAAAA.wasm': ['application/wasm', forGood],
    [scriptOf({ Users: '1.0.0' })]: ['text/javascript; charset=utf-8', forGood],
    [MANIFEST]: ['application/json; charset=utf-8', 'no-cache'],
  };
  const files = { ...Object.fromEntries(Object.keys(expected).map((key) => [key, key])), ...outputOf({ Users: '1.0.0' }) };
  files['index.html'] = '<script type="module" src="/assets/main-AAAAAAAA.js"></script>';
  // Only a build's record says that a file is named by its content.
  const under = (folder) => Object.keys(expected).filter((key) => key.startsWith(folder));
  const partOf = (hashed, fixed = []) => ({ hashed, fixed, withheld: [], origin: {} });
  const contract = { exports: {}, imports: [], lazy: [], needs: [] };
  const host = { pages: ['index.html'], scripts: under('assets/'), sources: {}, leftovers: [] };
  files['.lading/build.json'] = {
    format: 1,
    last: { isHost: true, named: [] },
    packages: [
      { name: 'Users', entry: digestOfEntry(files[MANIFEST].packages.Users), contract, ...partOf(under('packages/Users/')) },
    ],
    host: { ...host, ...partOf(under('assets/'), ['index.html', 'read me+ü.txt']) },
  };
  const outside = async () => (await s3.keys('')).filter((key) => !key.startsWith(site.prefix));
  const before = await outside();
  expectDone(await site.run(['publish'], { files }));
  const arrived = (await site.keys()).filter((key) => !key.startsWith('.lading/files/'));
  expect(arrived).toEqual(['.lading/releases.json', ...Object.keys(expected)].sort());
  expect(await outside()).toEqual(before);
  for (const [key, headers] of Object.entries(expected)) {
    const { ContentType, CacheControl } = await s3.head(site.prefix + key);
    expect([ContentType, CacheControl], key).toEqual(headers);
  }

  // Without its last slash, the prefix names the same site.
  const again = await site.run(['publish', '--json'], { files, to: `s3://${BUCKET}/${site.prefix.slice(0, -1)}` });
  expect(JSON.parse(again.stdout)).toMatchObject({ ok: true, uploaded: 0, packages: [{ status: 'unchanged' }] });
});

test('twenty publishers at once all end up in the manifest and the ledger', async ({ s3, site }) => {
  test.setTimeout(300_000);
  const teams = Array.from({ length: 20 }, (_, index) => [`Team${index}`, '1.0.0']);
  (await Promise.all(teams.map((team) => site.publish(Object.fromEntries([team]))))).forEach(expectDone);
  expect(await site.live()).toEqual(Object.fromEntries(teams));
  expect(Object.keys(JSON.parse(await s3.text(`${site.prefix}.lading/releases.json`)).releases)).toHaveLength(20);
});

test('a store that answers 503 once to each request is ridden out, even where it had stored the write', async ({ site }) => {
  for (const [version, isStored] of [
    ['1.0.0', false],
    ['2.0.0', true],
  ]) {
    const seen = new Set();
    const { endpoint } = await site.proxy((line) => !seen.has(line) && seen.add(line) && { status: 503, isStored });
    expectDone(await site.publish({ Users: version }, { endpoint }));
    expect([...seen]).toContain(`PUT /${BUCKET}/${site.prefix}${MANIFEST}`);
    expect(await site.live()).toEqual({ Users: version });
  }
});

test('a store that keeps answering 503 leaves the site whole, and the next run finishes', async ({ site }) => {
  expectDone(await site.publish({ Users: '1.0.0' }));
  for (const failing of [/^PUT .*releases\.json$/, /^PUT .*\.js$/, /^PUT .*manifest\.json$/]) {
    const { endpoint } = await site.proxy((line) => failing.test(line) && { status: 503 });
    const result = await site.publish({ Users: '2.0.0' }, { endpoint, env: { AWS_MAX_ATTEMPTS: '2' } });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/Could not write .*503.*Check the bucket/) });
    expect(await site.live()).toEqual({ Users: '1.0.0' });
  }
  expectDone(await site.publish({ Users: '2.0.0' }));
  expect(await site.live()).toEqual({ Users: '2.0.0' });
});

test('a rollback uploads no package file, and a prune removes only what was published', async ({ s3, site }) => {
  await s3.put(`${site.prefix}packages/Users/notes.txt`, 'Put here by hand');
  for (const version of ['1.0.0', '2.0.0']) expectDone(await site.publish({ Users: version }));
  const { endpoint, requests } = await site.proxy();
  expectDone(await site.run(['rollback', 'Users'], { endpoint }));
  expect(await site.live()).toEqual({ Users: '1.0.0' });
  const writes = requests.filter((line) => line.startsWith('PUT') && !line.includes('/.lading/probe-'));
  // The last write notes that nothing is pending.
  expect(writes.map((line) => line.split('/').at(-1))).toEqual(['releases.json', 'manifest.json', 'releases.json']);

  const before = await site.keys();
  const removedBy = async (...args) => JSON.parse((await site.run(['prune', '--json', ...args])).stdout).removed;
  expect(await removedBy()).toEqual([]);
  expect(await removedBy('--days', '0')).toEqual([scriptOf({ Users: '2.0.0' })]);
  expect(await site.keys()).toEqual(before.filter((key) => key !== scriptOf({ Users: '2.0.0' })));
});

test('wrong credentials are named as the cause, and never shown', async ({ site }) => {
  const wrong = {
    AWS_ACCESS_KEY_ID: 'WRONGTESTKEY',
    AWS_SECRET_ACCESS_KEY: 'wrong-test-secret',
    AWS_SESSION_TOKEN: 'wrong-token',
  };
  // Some stores repeat what they were sent.
  const echo = await site.proxy(() => ({ status: 403, code: 'InvalidAccessKeyId', message: Object.values(wrong).join(' ') }));
  const results = [
    await site.publish({ Users: '1.0.0' }, { env: { AWS_SECRET_ACCESS_KEY: wrong.AWS_SECRET_ACCESS_KEY } }),
    await site.run(['releases', '--json'], { env: wrong }),
    await site.publish({ Users: '1.0.0' }, { env: wrong, endpoint: echo.endpoint }),
    await site.run(['prune'], { to: `s3://${wrong.AWS_ACCESS_KEY_ID}:${wrong.AWS_SECRET_ACCESS_KEY}@${BUCKET}/site` }),
  ];
  for (const { code, stdout, stderr } of results) {
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/Check the AWS credentials|Give credentials by/);
    for (const secret of [...Object.values(wrong), ...Object.values(CREDENTIALS)]) expect(stdout + stderr).not.toContain(secret);
  }
  expect(await site.keys()).toEqual([]);
});

test('a store that refuses conditions is found out before anything changes, and a dry run writes nothing', async ({ site }) => {
  expectDone(await site.publish({ Users: '1.0.0' }));
  const before = await site.keys();
  const { endpoint, requests } = await site.proxy(
    (_line, headers) => headers['if-match'] && { status: 501, code: 'NotImplemented' },
  );
  expectDone(await site.run(['publish', '--dry-run'], { files: outputOf({ Users: '2.0.0' }), endpoint }));
  expect(requests.filter((line) => !/^(GET|HEAD) /.test(line))).toEqual([]);
  const result = await site.publish({ Users: '2.0.0' }, { endpoint });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('does not accept If-Match on a write (501') });
  expect(await site.keys()).toEqual(before);
  expect(await site.live()).toEqual({ Users: '1.0.0' });
});

test('credentials that may not delete can publish, and a sweep removes the probe that they leave', async ({ site }) => {
  const { endpoint } = await site.proxy((line) => line.startsWith('DELETE') && { status: 403, code: 'AccessDenied' });
  expectDone(await site.publish({ Users: '1.0.0' }, { endpoint }));
  const store = await site.open();
  const [all, listed] = [await site.keys(), await store.list('')];
  const probes = all.filter((key) => !listed.includes(key));
  expect(probes).toEqual([expect.stringMatching(/^\.lading\/probe-/)]);
  expect(await store.sweep(3_600_000)).toEqual([]);
  expect(await store.sweep(0)).toEqual(probes);
  expect(await site.keys()).toEqual(listed);
});

test('a manifest that was stored gzipped is read, and replaced', async ({ s3, site }) => {
  expectDone(await site.publish({ Users: '1.0.0' }));
  await s3.put(site.prefix + MANIFEST, gzipSync(await s3.text(site.prefix + MANIFEST)), { ContentEncoding: 'gzip' });
  expectDone(await site.publish({ Orders: '1.0.0' }));
  expect(await site.live()).toEqual({ Users: '1.0.0', Orders: '1.0.0' });
});

test('a listing goes on past the thousand keys of one page', async ({ site }) => {
  const store = await site.open({ acl: 'public-read' });
  const keys = Array.from({ length: 1010 }, (_, index) => `packages/A/ü +${index}.js`);
  await forEachAtOnce([...keys, 'packages.txt'], (key) => store.write({ key, bytes: Buffer.from('1') }));
  expect(await store.list('packages')).toEqual(keys.sort());
});
