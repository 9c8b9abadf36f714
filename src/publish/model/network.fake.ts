// A store in memory, whose requests wait until a scheduler lets them through.
import { createHash } from 'node:crypto';
import type { Store, Stored, Upload } from '../store.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const hashOf = (content: string | Buffer): string => createHash('md5').update(content).digest('hex').slice(0, 12);

/** As in real stores, the version is a digest of the content, so a file can return to an earlier version. */
export interface File extends Stored {
  readonly isImmutable: boolean;
}

export type Files = Map<string, File>;

/** A request that has been sent, and not answered yet. */
export interface Request {
  readonly method: 'read' | 'has' | 'list' | 'write' | 'replace' | 'remove';
  readonly key: string;
  readonly sentAt: number;
  isApplied: boolean;
  /** Lets it reach the store, unless it has already. */
  apply(): void;
  answer(): void;
  /** Answers as a store does that has sent a conditional write again, because the first answer was lost. */
  deny(): void;
  fail(): void;
}

export const OUTAGE = 'The store is unavailable.';

/** One command's connection. Its requests gather in `requests`. */
export function connect(files: Files, requests: Request[], onWrite: (key: string, before: File | undefined) => void): Store {
  function send<T>(method: Request['method'], key: string, work: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      let result: T;
      const request: Request = {
        ...{ method, key, sentAt: Date.now(), isApplied: false },
        apply() {
          if (!request.isApplied) result = work();
          request.isApplied = true;
        },
        answer: () => resolve(result),
        deny: () => resolve(false as T),
        fail: () => reject(new Error(OUTAGE)),
      };
      requests.push(request);
    });
  }

  function put({ key, bytes, isImmutable = false }: Upload): void {
    const before = files.get(key);
    files.set(key, { bytes, version: hashOf(bytes), isImmutable });
    onWrite(key, before);
  }

  return {
    label: 'the site',
    read: (key) => send('read', key, () => files.get(key)),
    has: (key) => send('has', key, () => files.has(key)),
    list: (prefix) =>
      send('list', prefix, () => [...files.keys()].filter((key) => !prefix || key.startsWith(`${prefix}/`)).sort()),
    write: (upload) => send('write', upload.key, () => put(upload)),
    replace: (upload, read) =>
      send('replace', upload.key, () => {
        const isAsRead = files.get(upload.key)?.version === read?.version;
        if (isAsRead) put(upload);
        return isAsRead;
      }),
    remove: (key) =>
      send('remove', key, () => {
        const before = files.get(key);
        if (files.delete(key)) onWrite(key, before);
      }),
  };
}
