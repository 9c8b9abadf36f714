/** A file of a site, as it was read. */
export interface Stored {
  readonly bytes: Buffer;
  /** Changes whenever the content does. */
  readonly version: string;
}

/** A file to put on a site. Its key is its path from the site's root. */
export interface Upload {
  readonly key: string;
  readonly bytes: Buffer;
  /** Whether its name has a hash, so that caches may keep it for good. */
  readonly isImmutable?: boolean;
}

/** Where a site's files are. A reader finds all of a file, or none of it. A key with `..`, `.` or an empty part is refused. */
export interface Store {
  /** What messages call it. It holds no credentials. */
  readonly label: string;
  read(key: string): Promise<Stored | undefined>;
  has(key: string): Promise<boolean>;
  write(upload: Upload): Promise<void>;
  /**
   * Writes only if the file is still as it was read, or still absent. Resolves to whether it did, except that a write
   * whose answer was lost may have happened and still resolve to false.
   */
  replace(upload: Upload, read: Stored | undefined): Promise<boolean>;
  remove(key: string): Promise<void>;
  /** The sorted keys of all files under a folder, or of the whole site for ''. The store's own working files are left out. */
  list(prefix: string): Promise<string[]>;
  /** Removes the store's own working files that killed commands left at least that long ago. Resolves to their keys. */
  sweep?(olderThanMs: number, dryRun?: boolean): Promise<string[]>;
}

export interface StoreSettings {
  /** The canned ACL, such as `public-read`, of each object that is written to a bucket. */
  readonly acl?: string;
}

export const MANIFEST_KEY = 'packages/manifest.json';
export const HOST_KEY = 'packages/host.json';

const AT_ONCE = 8;

/** Works through a list, a few at a time. After a failure it starts no more, and waits for those under way. */
export async function forEachAtOnce<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  const queue = [...items].reverse();
  const errors: unknown[] = [];
  async function lane(): Promise<void> {
    while (queue.length && !errors.length) await work(queue.pop()!).catch((error: unknown) => errors.push(error));
  }
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  if (errors.length) throw errors[0];
}
