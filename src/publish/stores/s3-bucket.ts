import type { ObjectCannedACL } from '@aws-sdk/client-s3';
import path from 'node:path';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { contentTypeOf } from '../content-type.ts';
import type { Stored, Upload } from '../store.ts';
import { createClient, loadSdk } from './s3-client.ts';
import { adviceFor, isMissing, reasonOf, statusOf } from './s3-errors.ts';

export type Condition = { readonly IfMatch: string } | { readonly IfNoneMatch: '*' };

/** How a conditional write ended: the condition held, did not hold, met another write, or was not understood. */
export type Answer =
  | { readonly outcome: 'written' | 'unmet' | 'conflict' }
  | { readonly outcome: 'unsupported'; readonly reason: string; readonly error: Error };

/** The requests to the objects under one prefix. A version is an ETag without its quotes. */
export interface Bucket {
  readonly label: string;
  get(key: string): Promise<Stored | undefined>;
  has(key: string): Promise<boolean>;
  put(upload: Upload): Promise<void>;
  putIf(upload: Upload, condition: Condition): Promise<Answer>;
  delete(key: string): Promise<void>;
  list(prefix: string): Promise<{ key: string; ageMs: number }[]>;
}

export async function openBucket(target: string, acl?: string): Promise<Bucket> {
  const [, Bucket, folder = ''] = /^s3:\/\/([\w.-]+)(?:\/([^?#]*))?$/i.exec(target) ?? [];
  // The text is not repeated, since it may hold a key.
  if (!Bucket) throw new Error('The target is not of the form s3://bucket/prefix. Give credentials by the usual AWS settings.');
  const sdk = await loadSdk();
  const acls: string[] = Object.values(sdk.ObjectCannedACL);
  if (acl !== undefined && !acls.includes(acl)) throw new Error(`"${acl}" is not an ACL. Give --acl one of ${acls.join(', ')}.`);

  const failure = (action: string, error: unknown, sentAcl?: string): Error =>
    new Error(`Could not ${action} in ${target}: ${reasonOf(error)}. ${adviceFor(error, sentAcl)}`);
  const failing =
    (action: string, sentAcl?: string) =>
    (error: unknown): never => {
      throw failure(action, error, sentAcl);
    };

  const client = await createClient(sdk).catch(failing('open the site'));
  const base = path.posix.join('/', folder, '/').slice(1);
  const at = (key: string): { Bucket: string; Key: string } => ({ Bucket, Key: base + key });

  const put = (upload: Upload, condition?: Condition): Promise<unknown> =>
    client.putObject({
      ...at(upload.key),
      ...condition,
      ACL: acl as ObjectCannedACL | undefined,
      Body: upload.bytes,
      ContentType: contentTypeOf(upload.key),
      CacheControl: upload.isImmutable ? 'public, max-age=31536000, immutable' : 'no-cache',
    });

  return {
    label: target,
    async get(key) {
      const object = await client
        .getObject(at(key))
        .catch((error: unknown) => (isMissing(error) ? undefined : failing(`read ${key}`)(error)));
      if (!object) return undefined;
      const bytes = Buffer.from(await object.Body!.transformToByteArray().catch(failing(`read ${key}`)));
      try {
        return { bytes: decoded(bytes, object.ContentEncoding), version: versionOf(object.ETag) };
      } catch (cause) {
        const fault = `its Content-Encoding is "${object.ContentEncoding}", and it cannot be decoded`;
        throw new Error(`Could not read ${key} in ${target}: ${fault}. Store it uncompressed, or as gzip or br.`, { cause });
      }
    },
    has: (key) =>
      client.headObject(at(key)).then(
        () => true,
        (error: unknown) => (isMissing(error) ? false : failing(`look for ${key}`)(error)),
      ),
    put: async (upload) => void (await put(upload).catch(failing(`write ${upload.key}`, acl))),
    async putIf(upload, condition) {
      try {
        await put(upload, condition);
        return { outcome: 'written' };
      } catch (cause) {
        const status = statusOf(cause);
        // AWS answers 404 to If-Match when the object has been removed, and some stores answer 304 to If-None-Match.
        if ([304, 412].includes(status) || ('IfMatch' in condition && isMissing(cause))) return { outcome: 'unmet' };
        if (status === 409) return { outcome: 'conflict' };
        const error = failure(`write ${upload.key}`, cause, acl);
        if (![400, 405, 501].includes(status)) throw error;
        return { outcome: 'unsupported', reason: reasonOf(cause), error };
      }
    },
    delete: (key) =>
      client.deleteObject(at(key)).then(
        () => undefined,
        (error: unknown) => (isMissing(error) ? undefined : failing(`remove ${key}`)(error)),
      ),
    async list(prefix) {
      const action = `list ${prefix || 'the files'}`;
      const objects: { key: string; ageMs: number }[] = [];
      let ContinuationToken: string | undefined;
      do {
        const page = await client.listObjectsV2({ Bucket, Prefix: base + prefix, ContinuationToken }).catch(failing(action));
        const now = Date.now() + client.config.systemClockOffset;
        for (const { Key, LastModified } of page.Contents ?? [])
          objects.push({ key: Key!.slice(base.length), ageMs: now - Number(LastModified) });
        ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
        if (page.IsTruncated && !ContinuationToken)
          throw new Error(`Could not ${action} in ${target}: the store sent only a part. Check that it supports ListObjectsV2.`);
      } while (ContinuationToken);
      return objects;
    },
  };
}

/** A server that compresses or decompresses a reply makes its ETag weak, or adds a suffix. The store compares the plain one. */
const versionOf = (etag = ''): string => etag.replace(/^W\/|"/g, '').replace(/-(gzip|br|zstd|deflate)$/, '');

/** Encodings are listed in the order in which they were applied. `aws-chunked` only tells how the object was uploaded. */
function decoded(bytes: Buffer, encodings = ''): Buffer {
  return (encodings.toLowerCase().match(/[\w-]+/g) ?? []).reduceRight((rest, encoding) => {
    if (['gzip', 'x-gzip', 'deflate'].includes(encoding)) return unzipSync(rest);
    if (encoding === 'br') return brotliDecompressSync(rest);
    if (['zstd', 'compress'].includes(encoding)) throw new Error(`${encoding} is not supported.`);
    // Browsers too ignore what is no compression, such as "utf-8".
    return rest;
  }, bytes);
}
