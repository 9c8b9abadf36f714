import { createReadStream } from 'node:fs';
import { readLimited } from '../build/read-limited.ts';
import { textsOf, UsageError } from './terminal.ts';

/** A file's content. One from the disk has no headers. */
export interface Answer {
  /** After redirects. */
  readonly url: string;
  readonly bytes: Buffer;
  readonly headers?: Headers;
}

/** Why there is no content. `fault` continues a sentence that starts with the file's name. */
export interface Refusal {
  readonly code: 'not-found' | 'forbidden' | 'network';
  readonly fault: string;
}

const TIMEOUT = 30_000;

/** Gets a `file:` or http(s) URL. It stops reading once past `limit`, since a body may have no end. */
export async function download(url: string, headers?: Headers, limit = 2 ** 28): Promise<Answer | Refusal> {
  const isFile = url.startsWith('file:');
  try {
    if (isFile) return { url, bytes: await readLimited(createReadStream(new URL(url)), limit) };
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT) });
    const { status } = response;
    if (response.ok) return { url: response.url, headers: response.headers, bytes: await readLimited(response.body, limit) };
    await response.body?.cancel();
    const answered = `was answered with ${status}.`;
    if (status === 401 || status === 403) return { code: 'forbidden', fault: `${answered} Pass a login with --header.` };
    if (status === 404 || status === 410) return { code: 'not-found', fault: `${answered} Deploy it, or correct its URL.` };
    return { code: 'network', fault: `${answered} Check the server.` };
  } catch (error) {
    const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    if (!isFile) return { code: 'network', fault: `did not load (${message || code}). Check the address and the server.` };
    return {
      code: 'not-found',
      fault: `${code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`}. Build it, or correct its path.`,
    };
  }
}

/** Reads the values of `--header`. */
export function headersFrom(flag: unknown): Headers {
  try {
    return new Headers(textsOf(flag).map((header) => /^(.*?):(.*)$/.exec(header)!.slice(1) as [string, string]));
  } catch {
    throw new UsageError('write --header as "Name: value".');
  }
}
