// The real commands in this process, with output folders and sites that last as long as a test.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { writeFiles } from '../../../../e2e/support/project.js';
import { digestOfEntry } from '../../../build/types/type-bundle.ts';
import { openStore } from '../../../publish/stores/open.ts';
import { startBucket } from '../../../publish/stores/s3.fake.ts';
import { shipmentOf } from '../../../publish/tests/shipments.fake.ts';
import { run } from '../../run.ts';
import { terminal } from '../../terminal.ts';

export function newFolder() {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'lading site-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `text` has the lines of both streams, in order. */
export async function lading(...argv) {
  const output = { stdout: '', stderr: '', text: '' };
  const to = (stream) => (line) => {
    output[stream] += `${line}\n`;
    output.text += `${line}\n`;
  };
  // `lading build` writes to the terminal by itself.
  const spy = vi.spyOn(terminal, 'print').mockImplementation(to('stdout'));
  const code = await run(argv, { print: to('stdout'), warn: to('stderr') }).finally(() => spy.mockRestore());
  return { code, ...output };
}

/** Runs a command that has to succeed. Resolves to its output. */
export async function succeed(...argv) {
  const { code, text } = await lading(...argv);
  expect(code, `lading ${argv.join(' ')}\n${text}`).toBe(0);
  return text;
}

/** The arguments of each command that a message suggests. */
export const advisedIn = (text) => [...text.matchAll(/"lading ([^"]+)"/g)].map(([, line]) => line.split(' '));

/** The output folder of a build of `shipmentOf(packages, host)`, with its record. */
export async function buildOf(packages, host?) {
  const shipment = shipmentOf(packages, host);
  const keysOf = (files, accepts) => files.filter(accepts).map(({ key }) => key);
  const partOf = ({ files, origin }) => ({
    hashed: keysOf(files, (file) => file.isImmutable),
    fixed: keysOf(files, (file) => !file.isImmutable),
    withheld: [],
    origin,
  });
  const record = {
    format: 1,
    last: { isHost: !!host, named: shipment.packages.filter(({ isMeant }) => isMeant).map(({ name }) => name) },
    packages: shipment.packages.map((one) => ({
      name: one.name,
      entry: digestOfEntry(one.entry),
      contract: one.contract,
      ...partOf(one),
    })),
    host: host && { ...partOf(shipment.host), pages: ['index.html'], scripts: [], sources: {}, leftovers: [] },
  };
  const files = [...shipment.packages, ...(host ? [shipment.host] : [])].flatMap((part) => part.files);
  const dist = newFolder();
  writeFiles(dist, {
    ...Object.fromEntries(await Promise.all(files.map(async ({ key, read }) => [key, `${await read()}`]))),
    'packages/manifest.json': {
      format: 1,
      packages: Object.fromEntries(shipment.packages.map(({ name, entry }) => [name, entry])),
    },
    '.lading/build.json': record,
  });
  return dist;
}

/** A site, with commands that lead to it. */
export async function siteAt(target = newFolder()) {
  const store = await openStore(target);
  const site = {
    target,
    store,
    run: (...argv) => lading(...argv, '--to', target),
    succeed: (...argv) => succeed(...argv, '--to', target),
    publish: async (packages, host?, ...options) => site.succeed('publish', await buildOf(packages, host), ...options),
    async json(...argv) {
      const { code, stdout, stderr } = await site.run(...argv, '--json');
      expect(stderr).toBe('');
      return { code, ...JSON.parse(stdout) };
    },
    /** The id of each live release by its name, which is empty for the host. */
    async live() {
      const { hosts, releases } = await site.json('releases');
      return Object.fromEntries([...hosts, ...releases].filter(({ live }) => live).map(({ name, id }) => [name, id]));
    },
    async contents() {
      const keys = await store.list('');
      return new Map(await Promise.all(keys.map(async (key) => [key, (await store.read(key)).bytes.toString('latin1')])));
    },
  };
  return site;
}

/** Leads every s3:// target to a bucket in memory, and hides the developer's own settings. */
export async function useBucket(fault?) {
  const bucket = await startBucket(fault);
  onTestFinished(() => (bucket.close(), void vi.unstubAllEnvs()));
  const absent = path.join(newFolder(), 'absent');
  const variables = {
    ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (name.startsWith('AWS_') ? [[name, undefined]] : []))),
    AWS_ENDPOINT_URL: `http://127.0.0.1:${bucket.port}`,
    AWS_ACCESS_KEY_ID: 'TESTKEY',
    AWS_SECRET_ACCESS_KEY: 'test-secret',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: absent,
    AWS_SHARED_CREDENTIALS_FILE: absent,
    AWS_MAX_ATTEMPTS: '1',
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return bucket;
}
