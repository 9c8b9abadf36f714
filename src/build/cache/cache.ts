import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Descriptor } from '../project/descriptor.ts';
import { digest } from '../digest.ts';
import type { Probe } from './fingerprints.ts';

type Owner = Pick<Descriptor, 'folder'>;

/** Keeps the last build of each package, for as long as nothing that it depended on has changed. */
export interface Cache<T> {
  read(descriptor: Owner): T | undefined;
  write(descriptor: Owner, value: T, probes: readonly Probe[]): void;
}

/** Where builds are kept, and under which conditions they count. */
export interface CacheSettings {
  readonly folder: string;
  /** Stands for the config, the environment and the tools. */
  readonly key: string;
  /** When `fingerprint` was made. */
  readonly since: number;
  fingerprint(probes: readonly Probe[]): string;
}

interface Stored<T> {
  readonly key: string;
  readonly probes: readonly Probe[];
  readonly fingerprint: string;
  readonly value: T;
}

const CHECKSUM_LENGTH = digest('').length;

/** A cache is never a reason to fail: what cannot be read is built again, and what cannot be written is not kept. */
export function openCache<T>({ folder, key, since, fingerprint }: CacheSettings): Cache<T> {
  const fileOf = (descriptor: Owner): string => path.join(folder, digest(descriptor.folder, 'hex').slice(0, 20));
  return {
    read(descriptor) {
      try {
        const bytes = readFileSync(fileOf(descriptor));
        const body = bytes.subarray(CHECKSUM_LENGTH);
        if (bytes.toString('latin1', 0, CHECKSUM_LENGTH) !== digest(body)) return undefined;
        const stored = deserialize(body) as Stored<T>;
        return stored.key === key && stored.fingerprint === fingerprint(stored.probes) ? stored.value : undefined;
      } catch {
        return undefined;
      }
    },
    write(descriptor, value, probes) {
      try {
        const body = serialize({ key, probes, value, fingerprint: fingerprint(probes) } satisfies Stored<T>);
        // Of a file that was saved during the build, nobody knows which version went in.
        const isMoving = ([kind, file]: Probe): boolean => {
          const stats = kind === 'content' ? statSync(file, { throwIfNoEntry: false }) : undefined;
          return !!stats && stats.ctimeMs > since && (stats.isFile() || file !== path.resolve(descriptor.folder));
        };
        if (probes.some(isMoving)) return;
        const draft = `${fileOf(descriptor)}.${process.pid}`;
        mkdirSync(folder, { recursive: true });
        writeFileSync(draft, Buffer.concat([Buffer.from(digest(body)), body]));
        renameSync(draft, fileOf(descriptor));
      } catch {
        // The next build does the work again.
      }
    },
  };
}
