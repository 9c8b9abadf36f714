import { isPlainPath } from '../../build/output/output-record.ts';
import { forEachAtOnce, type Store, type StoreSettings } from '../store.ts';
import { checkKey, checkPrefix } from './keys.ts';
import { openBucket } from './s3-bucket.ts';
import { IF_ABSENT, ifMatch, PROBE_PREFIX, proveConditionalWrites, type EtagForm } from './s3-proof.ts';

/** When a version is read afresh and refused this often, no other command is the cause. */
const FUTILE_ROUNDS = 5;

/** A site in a bucket, by the usual AWS settings. Conditional writes make each `replace` one step, and the first proves them. */
export async function openS3(target: string, { acl }: StoreSettings = {}): Promise<Store> {
  const bucket = await openBucket(target, acl);
  let proof: Promise<EtagForm> | undefined;
  /** For each key whose last write was refused: the version that it named, and how often that has been read again and refused. */
  const refusals = new Map<string, { version: string; rounds: number; isReadAgain?: boolean }>();

  function noteRefusal(key: string, version: string): void {
    const last = refusals.get(key);
    const rounds = last?.version === version && last.isReadAgain ? last.rounds + 1 : 1;
    refusals.set(key, { version, rounds });
    if (rounds < FUTILE_ROUNDS) return;
    throw new Error(
      `Could not write ${key} in ${target}: the store keeps refusing the ETag that it sends with that file. ` +
        'Check that no proxy or cache in front of the store changes ETags or serves old copies.',
    );
  }

  return {
    label: target,
    async read(key) {
      const stored = await bucket.get(checkKey(key, target));
      const refusal = refusals.get(key);
      if (refusal) refusal.isReadAgain = refusal.version === stored?.version;
      return stored;
    },
    has: async (key) => bucket.has(checkKey(key, target)),
    async write(upload) {
      checkKey(upload.key, target);
      await bucket.put(upload);
    },
    async replace(upload, before) {
      checkKey(upload.key, target);
      const form = await (proof ??= proveConditionalWrites(bucket));
      const answer = await bucket.putIf(upload, before ? ifMatch(before.version, form) : IF_ABSENT);
      if (answer.outcome === 'unsupported') throw answer.error;
      if (answer.outcome === 'unmet' && before) noteRefusal(upload.key, before.version);
      else refusals.delete(upload.key);
      return answer.outcome === 'written';
    },
    remove: async (key) => bucket.delete(checkKey(key, target)),
    async list(prefix) {
      const keys = (await bucket.list(checkPrefix(prefix, target))).map(({ key }) => key);
      // Consoles mark a folder by an empty object whose key ends in a slash.
      return keys.filter((key) => isPlainPath(key) && !key.startsWith(PROBE_PREFIX)).sort();
    },
    async sweep(olderThanMs, dryRun) {
      const keys = (await bucket.list(PROBE_PREFIX)).flatMap(({ key, ageMs }) => (ageMs >= olderThanMs ? key : []));
      if (!dryRun) await forEachAtOnce(keys, bucket.delete);
      return keys.sort();
    },
  };
}
