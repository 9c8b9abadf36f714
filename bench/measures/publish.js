// What one team pays to publish and to roll back, in a small site and a large one.
import { rmSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { outputOf } from '../../e2e/publish/output.js';
import { awsEnv, BUCKET, startProxy, startSeaweed, WEED } from '../../e2e/publish/seaweed.js';
import { temporaryFolder, writeFiles } from '../../e2e/support/project.js';
import { runNode } from '../../e2e/tools/harness.js';
import { inTurn } from '../statistics.js';

const SIZES = { small: 60, large: 6000 };

export async function measurePublish({ rounds, say, cleanUps }) {
  say('publish and rollback in sites of 60 and 6,000 packages');
  const folder = temporaryFolder();
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  const s3 = WEED && (await startSeaweed());
  const proxy = s3 && (await startProxy(s3.endpoint));
  if (s3) cleanUps.push(proxy.close, s3.close);
  else say('Leaving out S3, since SeaweedFS is not installed');

  async function measure(...args) {
    const [began, before] = [performance.now(), proxy?.requests.length];
    const { code, stderr } = await runNode('dist/cli/bin.js', folder, args, proxy && awsEnv(proxy.endpoint));
    if (code) throw new Error(`"lading ${args.join(' ')}" failed. ${stderr}`);
    return [performance.now() - began, proxy ? proxy.requests.length - before : 0];
  }

  let release = 0;
  const samplerOf = (target) => async () => {
    const dist = `release-${++release}`;
    writeFiles(path.join(folder, dist), outputOf({ P0: `1.${release}.0` }));
    const [publish, publishRequests] = await measure('publish', dist, '--to', target);
    const [rollback, rollbackRequests] = await measure('rollback', 'P0', '--to', target);
    return { publish, publishRequests, rollback, rollbackRequests };
  };

  const [inFolder, inBucket] = [{}, {}];
  for (const [size, count] of Object.entries(SIZES)) {
    const files = outputOf(Object.fromEntries(Array.from({ length: count }, (_, index) => [`P${index}`, '1.0.0'])));
    writeFiles(path.join(folder, `all-${size}`), files);
    await measure('publish', `all-${size}`, '--to', size);
    inFolder[size] = samplerOf(size);
    if (!s3) continue;
    // The other packages' files are left out, to save time. A request for one would still be counted.
    for (const key of [Object.keys(files)[0], 'packages/manifest.json', '.lading/releases.json'])
      await s3.put(`${size}/${key}`, readFileSync(path.join(folder, size, key)));
    inBucket[size] = samplerOf(`s3://${BUCKET}/${size}`);
  }
  return { 'a folder': await inTurn(rounds, inFolder), ...(s3 && { 'S3 on loopback': await inTurn(rounds, inBucket) }) };
}
