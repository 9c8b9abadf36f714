import { randomUUID } from 'node:crypto';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import type { Answer, Bucket, Condition } from './s3-bucket.ts';

export const PROBE_PREFIX = `${STATE_FOLDER}/probe-`;

/** HTTP puts an ETag in quotes, but some versions of Ceph match only the bare form. */
const ETAG_FORMS = ['quoted', 'bare'] as const;
export type EtagForm = (typeof ETAG_FORMS)[number];

export const ifMatch = (version: string, form: EtagForm): Condition => ({
  IfMatch: form === 'quoted' ? `"${version}"` : version,
});
export const IF_ABSENT: Condition = { IfNoneMatch: '*' };

/**
 * Shows, on an object of its own, that the store lets a conditional write through exactly when its condition holds.
 * Resolves to the form of ETag that the store matches.
 */
export async function proveConditionalWrites(bucket: Bucket): Promise<EtagForm> {
  const key = PROBE_PREFIX + randomUUID();
  try {
    return await prove(bucket, key);
  } finally {
    // Credentials that only publish may lack the right to delete. A later sweep removes the object.
    await bucket.delete(key).catch(() => {});
  }
}

/**
 * When the answer to a write is lost, the SDK repeats it, and the store refuses the repeat because of the first. So a
 * refusal is not taken at its word: each write has a content of its own, and a read tells which one is there.
 */
async function prove(bucket: Bucket, key: string): Promise<EtagForm> {
  const write = (content: string, condition: Condition): Promise<Answer> =>
    bucket.putIf({ key, bytes: Buffer.from(content) }, condition);

  function refuse(fault: string): never {
    throw new Error(
      `${bucket.label} ${fault}. Without conditional writes, commands that run at the same moment would undo each other's work. ` +
        'Upgrade the store, check any proxy in front of it, or use a folder or a store that honours If-Match and If-None-Match on PUT.',
    );
  }

  async function refuseIfUnsupported(answer: Answer, header: string): Promise<void> {
    if (answer.outcome !== 'unsupported') return;
    // If a plain write fails too, the fault lies elsewhere, such as in the ACL, and that error names it.
    await bucket.put({ key, bytes: Buffer.from('plain') });
    refuse(`does not accept ${header} on a write (${answer.reason})`);
  }

  async function expectRefusal(condition: Condition, header: string): Promise<void> {
    const answer = await write('forbidden', condition);
    await refuseIfUnsupported(answer, header);
    if (answer.outcome === 'written') refuse(`ignores ${header}: it let a write through whose condition did not hold`);
  }

  async function findForm(version: string): Promise<EtagForm> {
    const answers: Answer[] = [];
    for (const form of ETAG_FORMS) {
      const answer = await write(form, ifMatch(version, form));
      const content = answer.outcome === 'written' ? form : (await bucket.get(key))?.bytes.toString();
      const accepted = ETAG_FORMS.find((one) => one === content);
      if (accepted) return accepted;
      answers.push(answer);
    }
    await refuseIfUnsupported(answers[0]!, 'If-Match');
    return refuse("refuses a write whose If-Match holds the object's own ETag, both with and without quotes");
  }

  const creation = await write('first', IF_ABSENT);
  await refuseIfUnsupported(creation, 'If-None-Match');
  const first = await bucket.get(key);
  if (!first && creation.outcome === 'written') refuse('does not return an object that it has just stored');
  if (!first) refuse('refuses a write with If-None-Match even where there is no object');
  if (!first.version) refuse('sends no ETag with an object');
  await expectRefusal(IF_ABSENT, 'If-None-Match');
  const form = await findForm(first.version);
  await expectRefusal(ifMatch(first.version, form), 'If-Match');
  return form;
}
