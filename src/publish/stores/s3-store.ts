import { contentType } from 'mime-types';
import path from 'node:path';
import type { ObjectCannedACL } from '@aws-sdk/client-s3';
import type { Store, StoreSettings, Upload } from '../store.ts';

type Sdk = typeof import('@aws-sdk/client-s3');
type S3Error = Error & { $metadata?: { httpStatusCode?: number } };

/** The client waits longer after each, so this rides out some seconds of 503. */
const ATTEMPTS = 8;
const SILENCE_MS = 60_000;
const SECRETS = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN'];

const statusOf = (error: unknown): number | undefined => (error as S3Error).$metadata?.httpStatusCode;
const isMissing = (error: unknown): boolean => statusOf(error) === 404 && (error as Error).name !== 'NoSuchBucket';

/** A site in a bucket, by the usual AWS settings. Conditional writes make each `replace` one step. */
export async function openS3(target: string, { acl }: StoreSettings = {}): Promise<Store> {
  const [, Bucket, prefix = ''] = /^s3:\/\/([\w.-]+)(?:\/([^?#]*))?$/i.exec(target) ?? [];
  // The text is not repeated, since it may hold a key.
  if (!Bucket) throw new Error('The target is not of the form s3://bucket/prefix. Give credentials by the usual AWS settings.');
  const client = createClient(await loadSdk());
  const at = (key: string): { Bucket: string; Key: string } => ({ Bucket, Key: path.posix.join('.', prefix, key) });

  const put = (upload: Upload, condition = {}): Promise<unknown> =>
    client.putObject({
      ...at(upload.key),
      ...condition,
      ACL: acl as ObjectCannedACL | undefined,
      Body: upload.bytes,
      ContentType: typeOf(upload.key),
      CacheControl: upload.isImmutable ? 'public, max-age=31536000, immutable' : 'no-cache',
    });

  function fail(verb: string, key: string, error: unknown): never {
    const { name, message } = error as Error;
    const status = statusOf(error);
    const isRefused = status === 401 || status === 403 || name === 'CredentialsProviderError';
    const advice = isRefused
      ? 'Check the AWS credentials, and that they may list, read, write and delete there.'
      : 'Check the bucket and the AWS settings.';
    const reason = [status, name, message].filter(Boolean).join(' ').replace(/\.$/, '');
    throw new Error(`Could not ${verb} ${key} in ${target}: ${withoutSecrets(reason)}. ${advice}`);
  }

  return {
    label: target,
    async read(key) {
      try {
        const { Body, ETag } = await client.getObject(at(key));
        return { bytes: Buffer.from(await Body!.transformToByteArray()), version: ETag! };
      } catch (error) {
        return isMissing(error) ? undefined : fail('read', key, error);
      }
    },
    has: (key) =>
      client.headObject(at(key)).then(
        () => true,
        (error: unknown) => (isMissing(error) ? false : fail('look for', key, error)),
      ),
    write: async (upload) => void (await put(upload).catch((error: unknown) => fail('write', upload.key, error))),
    replace: (upload, before) =>
      put(upload, before ? { IfMatch: before.version } : { IfNoneMatch: '*' }).then(
        () => true,
        (error: unknown) => ([409, 412].includes(statusOf(error)!) ? false : fail('write', upload.key, error)),
      ),
    remove: async (key) => void (await client.deleteObject(at(key)).catch((error: unknown) => fail('remove', key, error))),
    async list(folder) {
      const [base, Prefix] = ['', folder].map((key) => path.posix.join('.', prefix, key, '/').replace(/^\.\/$/, ''));
      const keys: string[] = [];
      let ContinuationToken: string | undefined;
      do {
        const page = await client
          .listObjectsV2({ Bucket, Prefix, ContinuationToken })
          .catch((error: unknown) => fail('list', folder || 'the files', error));
        for (const { Key } of page.Contents ?? []) if (!Key!.endsWith('/')) keys.push(Key!.slice(base!.length));
        ContinuationToken = page.NextContinuationToken;
      } while (ContinuationToken);
      return keys.sort();
    },
  };
}

async function loadSdk(): Promise<Sdk> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new Error('An s3:// target needs the AWS client. Install it: npm install --save-dev @aws-sdk/client-s3', { cause });
  }
}

function createClient({ S3 }: Sdk): InstanceType<Sdk['S3']> {
  const { env } = process;
  const isOtherStore = !!(env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL);
  return new S3({
    // Other stores seldom have a name for each bucket, a region, or the newest checksums.
    ...(isOtherStore && {
      forcePathStyle: true,
      region: env.AWS_REGION ?? env.AWS_DEFAULT_REGION ?? 'us-east-1',
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    }),
    ...(!env.AWS_MAX_ATTEMPTS && { maxAttempts: ATTEMPTS }),
    requestHandler: { connectionTimeout: SILENCE_MS, socketTimeout: SILENCE_MS },
  });
}

/** By the usual table, `.ts` is a video. */
const typeOf = (key: string): string =>
  key.endsWith('.ts') ? 'text/plain; charset=utf-8' : contentType(path.posix.extname(key)) || 'application/octet-stream';

function withoutSecrets(text: string): string {
  const secrets = SECRETS.flatMap((name) => process.env[name] || []);
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text).replace(/\/\/[^/\s]*@/g, '//');
}
