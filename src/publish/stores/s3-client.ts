import type { S3 } from '@aws-sdk/client-s3';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';

export type Sdk = typeof import('@aws-sdk/client-s3');

/** The client waits longer after each, so this rides out some seconds of 503. */
const ATTEMPTS = 8;
const SDK_ATTEMPTS = 3;
const SILENCE_MS = 60_000;

export async function loadSdk(): Promise<Sdk> {
  try {
    return await import('@aws-sdk/client-s3');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new Error('An s3:// target needs the AWS client. Install it: npm install --save-dev @aws-sdk/client-s3', { cause });
  }
}

/** A client by the usual AWS settings, with defaults of ours where those say nothing. */
export async function createClient(sdk: Sdk): Promise<S3> {
  const { env } = process;
  // A client without options tells what the SDK finds in the variables and in the profile.
  const { config: found } = new sdk.S3({});
  const isOtherStore = !!(await found.serviceConfiguredEndpoint?.());
  const hasAttempts = !!env.AWS_MAX_ATTEMPTS || (await found.maxAttempts()) !== SDK_ATTEMPTS;
  const client = new sdk.S3({
    // Other stores seldom have a name for each bucket, a region, or the newest checksums.
    ...(isOtherStore && {
      forcePathStyle: true,
      region: env.AWS_REGION || env.AWS_DEFAULT_REGION || (await found.region().catch(() => 'us-east-1')),
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    }),
    ...(!hasAttempts && { maxAttempts: ATTEMPTS }),
    requestHandler: { connectionTimeout: SILENCE_MS, socketTimeout: SILENCE_MS },
  });
  receiveWholeReplies(client);
  return client;
}

/** The SDK's retries end when an object's first byte arrives. Receiving it all within the attempt lets them cover a reply that is cut short. */
function receiveWholeReplies(client: S3): void {
  client.middlewareStack.add(
    (next) => async (args) => {
      const result = await next(args);
      const response = result.response as { body: Readable };
      response.body = Readable.from([await buffer(response.body)], { objectMode: false });
      return result;
    },
    { step: 'deserialize', priority: 'low', name: 'receiveWholeReplies' },
  );
}
