// A file with a fixed name is overwritten by the next release, so the site keeps a copy of it under its digest.
import { digest } from '../../build/digest.ts';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import { withCopy } from '../../manifest/page-copy.ts';
import type { LocalFile } from '../shipment.ts';
import type { Store } from '../store.ts';

const STAMP = /\n[ \t]{32}$/;

export const COPIES = `${STATE_FOLDER}/files`;

const copyKey = (name: string): string => `${COPIES}/${name}`;

export const digestOf = (bytes: Buffer): string => digest(bytes, 'hex').slice(0, 32);

/** As bytes, so that the rest of the file stays as it is in any encoding. */
const edited = (bytes: Buffer, edit: (text: string) => string): Buffer => Buffer.from(edit(bytes.toString('latin1')), 'latin1');

/** A page with this manifest in place of its own copy, if it has one. */
export const withManifest = (page: Buffer, manifest: unknown): Buffer => edited(page, (html) => withCopy(html, manifest));

export const unstamped = (bytes: Buffer): Buffer => edited(bytes, (text) => text.replace(STAMP, ''));

/**
 * A store tells versions apart by their content. After a rollback, a command that had stalled could therefore find a
 * file as it had read it, and overwrite it. The ledger's revision, written as blank space, makes the content new.
 */
export function stamped(bytes: Buffer, revision: number | undefined): Buffer {
  if (revision === undefined) return bytes;
  const bits = revision.toString(2).padStart(32, '0');
  return Buffer.concat([bytes, Buffer.from(`\n${bits.replaceAll('0', ' ').replaceAll('1', '\t')}`)]);
}

/** A page is the same whichever packages its copy of the manifest lists. */
export const neutral = (bytes: Buffer, isPage?: boolean): Buffer =>
  isPage ? withManifest(unstamped(bytes), {}) : unstamped(bytes);

/** The copy of some content, ready to be uploaded. It reads the content again then, so that a build need not fit in memory. */
export async function copyOf(read: () => Promise<Buffer>): Promise<{ name: string; file: LocalFile }> {
  const name = digestOf(await read());
  async function readAgain(): Promise<Buffer> {
    const bytes = await read();
    if (digestOf(bytes) !== name) throw new Error('A file changed while it was being published. Wait for the build to finish.');
    return bytes;
  }
  return { name, file: { key: copyKey(name), isImmutable: true, read: readAgain } };
}

export async function readCopy(store: Store, name: string, of: string): Promise<Buffer> {
  const copy = await store.read(copyKey(name));
  if (copy) return copy.bytes;
  throw new Error(`${store.label} has lost ${copyKey(name)}, its copy of ${of}. Publish that build again.`);
}
