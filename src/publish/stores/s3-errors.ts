interface S3Error extends Error {
  readonly code?: string;
  readonly Region?: string;
  readonly $metadata?: { httpStatusCode?: number };
  readonly $response?: { headers?: Record<string, string> };
}

const SECRETS = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN'];
const CREDENTIAL_FAULTS = ['CredentialsProviderError', 'ExpiredToken', 'InvalidToken'];

export const statusOf = (error: unknown): number => (error as S3Error).$metadata?.httpStatusCode ?? 0;
export const isMissing = (error: unknown): boolean => statusOf(error) === 404 && (error as Error).name !== 'NoSuchBucket';

/** What the store or the SDK said, without credentials: some stores repeat what they were sent. */
export function reasonOf(error: unknown): string {
  const { name, code, message } = error as S3Error;
  const reason = [statusOf(error), code ?? (name !== 'Error' && name), message].filter(Boolean).join(' ').replace(/\.$/, '');
  const secrets = SECRETS.flatMap((variable) => process.env[variable] || []);
  return secrets.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), reason).replace(/\/\/[^/\s]*@/g, '//');
}

/** What to check after a failure. `acl` is the one that the request carried. */
export function adviceFor(error: unknown, acl?: string): string {
  const { name, message, Region, $response } = error as S3Error;
  const status = statusOf(error);
  const region = $response?.headers?.['x-amz-bucket-region'] ?? Region;
  // The reply to a HEAD request has no body, and so no name for its error.
  const isWrongRegion = status === 400 && /^(AuthorizationHeaderMalformed|IllegalLocationConstraint|Unknown|400)/.test(name);
  const isElsewhere = [301, 307].includes(status) || (isWrongRegion && !!region);
  if (isElsewhere && region) return `The bucket is in the region ${region}. Set AWS_REGION=${region}.`;
  if (isElsewhere || message === 'Region is missing') return "Set AWS_REGION to the bucket's region.";
  if (name === 'AccessControlListNotSupported') return 'This bucket has ACLs turned off. Leave out --acl.';
  const aclAdvice = acl ? ` Check also that the bucket and the credentials allow the ACL "${acl}".` : '';
  if ([401, 403].includes(status) || CREDENTIAL_FAULTS.includes(name))
    return `Check the AWS credentials, and that they may list, read, write and delete there.${aclAdvice}`;
  return `Check the bucket and the AWS settings.${[400, 501].includes(status) ? aclAdvice : ''}`;
}
