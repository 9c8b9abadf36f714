// A real S3 server on loopback, and a proxy to put before it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { S3 } from '@aws-sdk/client-s3';
import { onPath } from '../../scripts/browser.js';
import { ROOT } from '../../scripts/run.js';
import { temporaryFolder, writeFiles } from '../support/project.js';

/** Where `.ci/run` installs it, or on the PATH. */
export const WEED = [path.join(ROOT, '.cache/seaweedfs/bin/weed')].find(existsSync) ?? onPath('weed');
export const BUCKET = 'sites';
export const CREDENTIALS = { accessKeyId: 'LADINGTESTKEY', secretAccessKey: 'lading-test-secret' };

const PORT_FLAGS = ['master', 'volume', 'filer', 's3'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
const START_LIMIT_MS = 90_000;

/** Variables for a command, which hide the developer's own AWS settings and leave it no other server to ask. */
export const awsEnv = (endpoint) => ({
  ...Object.fromEntries(Object.keys(process.env).flatMap((name) => (name.startsWith('AWS_') ? [[name, undefined]] : []))),
  AWS_ENDPOINT_URL: endpoint,
  AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
  AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: path.join(import.meta.dirname, 'absent'),
  AWS_SHARED_CREDENTIALS_FILE: path.join(import.meta.dirname, 'absent'),
});

async function listen(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

/** All are held at once, so that they differ. */
async function freePorts(count) {
  const servers = await Promise.all(Array.from({ length: count }, () => listen()));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts SeaweedFS with one empty bucket. */
export async function startSeaweed() {
  const folder = temporaryFolder('lading-s3-');
  const credentials = [{ accessKey: CREDENTIALS.accessKeyId, secretKey: CREDENTIALS.secretAccessKey }];
  writeFiles(folder, { 's3.json': { identities: [{ name: 'test', credentials, actions: ['Admin', 'Read', 'Write', 'List'] }] } });
  const ports = await freePorts(PORT_FLAGS.length);
  const endpoint = `http://127.0.0.1:${ports[PORT_FLAGS.indexOf('s3.port')]}`;
  const flags = {
    dir: folder,
    ip: '127.0.0.1',
    'ip.bind': '127.0.0.1',
    'master.telemetry': false,
    'master.volumeSizeLimitMB': 64,
    'volume.max': 32,
    'filer.localSocket': path.join(folder, 'filer.sock'),
    s3: true,
    's3.config': path.join(folder, 's3.json'),
    's3.localSocket': path.join(folder, 's3.sock'),
    's3.port.iceberg': 0,
    ...Object.fromEntries(PORT_FLAGS.map((flag, index) => [flag, ports[index]])),
  };
  const child = spawn(WEED, ['server', ...Object.entries(flags).map(([flag, value]) => `-${flag}=${value}`)], {
    cwd: folder,
    env: { ...process.env, ...awsEnv(endpoint), AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));

  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  const client = new S3({ endpoint, credentials: { ...CREDENTIALS }, region: 'us-east-1', forcePathStyle: true, maxAttempts: 1 });
  const put = (Key, Body, rest) => client.putObject({ Bucket: BUCKET, Key, Body, ...rest });

  async function close() {
    client.destroy();
    // Asked politely, it takes half a minute.
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true });
    // It makes these whatever its flags say.
    for (const part of ['master', 'volume', 'filer', 's3'])
      rmSync(`/tmp/seaweedfs-${part}-grpc-${flags[`${part}.port.grpc`]}.sock`, { force: true });
  }

  // It answers before it can store, so only a write shows that it is ready.
  const deadline = Date.now() + START_LIMIT_MS;
  for (;;) {
    await client.createBucket({ Bucket: BUCKET }).catch(() => {});
    if (await put('ready', 'yes').catch(() => false)) break;
    if (child.exitCode !== null || Date.now() > deadline) {
      await close();
      throw new Error(`SeaweedFS did not start.\n${log}`);
    }
    await setTimeout(200);
  }

  return {
    endpoint,
    put,
    close,
    head: (Key) => client.headObject({ Bucket: BUCKET, Key }),
    text: async (Key) => (await client.getObject({ Bucket: BUCKET, Key })).Body.transformToString(),
    keys: async (Prefix) =>
      ((await client.listObjectsV2({ Bucket: BUCKET, Prefix })).Contents ?? []).map(({ Key }) => Key).sort(),
  };
}

/**
 * Passes requests on, and lists them in `requests`. `faultOf(line, headers)` may give `{ status, code, message }` to answer
 * with. With `isStored`, the server gets the request all the same, as when only its answer is lost.
 */
export async function startProxy(endpoint, faultOf = () => undefined) {
  const requests = [];
  const server = await listen((request, response) => {
    const { method, headers, url } = request;
    const line = `${method} ${url.split('?')[0]}`;
    requests.push(line);
    const fault = faultOf(line, headers);
    const refuse = ({ status, code = 'SlowDown', message = 'Try later' }) =>
      response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`);
    if (fault && !fault.isStored) return void request.resume().on('end', () => refuse(fault));
    const onward = http.request(endpoint, { method, headers, path: url }, (answer) => {
      if (fault) answer.resume().on('end', () => refuse(fault));
      else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward.on('error', () => response.destroy()));
  });
  return {
    endpoint: `http://127.0.0.1:${server.address().port}`,
    requests,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
