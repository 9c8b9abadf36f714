import path from 'node:path';
import type { Store, StoreSettings } from '../store.ts';
import { openFolder } from './folder-store.ts';

/** Opens the site at a folder or at `s3://bucket/prefix`. Opening neither reads nor writes it. */
export async function openStore(target: string, settings: StoreSettings = {}): Promise<Store> {
  if (/^s3:/i.test(target)) return (await import('./s3-store.ts')).openS3(target, settings);
  // The text is not repeated, since it may hold a password.
  if (/^[a-z][\w+.-]+:\/\//i.test(target))
    throw new Error('A site is a folder or s3://bucket/prefix. For another store that speaks S3, set AWS_ENDPOINT_URL.');
  if (settings.acl !== undefined) throw new Error(`${target} is a folder, and only a bucket has ACLs. Leave out --acl.`);
  return openFolder(path.resolve(target));
}
