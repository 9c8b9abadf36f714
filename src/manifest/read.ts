import { failure, type PackageError } from '../base/errors.ts';
import { isRecord } from '../base/records.ts';
import { decodeText, forwardSlashes, NestingError, parseJson } from './decode.ts';
import { MAX_BYTES, type Listing } from './listing.ts';
import { faultsOf } from './problems.ts';
import { headSchema, type Manifest } from './schema.ts';

export const invalidManifest = (text: string, url?: string, name?: string, cause?: unknown): PackageError =>
  failure('invalid-manifest', name, `${text} Correct ${url ?? 'the manifest'}.`, { url, cause });

/** Any bytes give a listing or a `PackageError`. */
export function readManifestBytes(bytes: Uint8Array, url: string): Listing {
  if (bytes.length > MAX_BYTES) throw invalidManifest('it is over 16 MB.', url);
  let data;
  try {
    data = parseJson(decodeText(bytes));
  } catch (cause) {
    if (cause instanceof NestingError) throw invalidManifest(`it ${cause.message}.`, url);
    throw invalidManifest(`it is not JSON in UTF-8 or UTF-16 (${cause}).`, url, undefined, cause);
  }
  return readManifest(data, url, url);
}

export function readManifest(data: unknown, defaultBase: string, url?: string): Listing {
  // Before the schema, since a later format has keys that this one does not know.
  if (isRecord(data) && typeof data.format === 'number' && data.format !== 1) {
    throw failure(
      'invalid-manifest',
      undefined,
      `it has format ${data.format}, and this Lading reads format 1. Upgrade Lading.`,
      { url },
    );
  }
  const faults = faultsOf(headSchema, data, []);
  if (faults) throw invalidManifest(faults, url);
  const { base, packages } = data as Manifest;
  const names = Object.keys(packages);
  if (names.length > 50_000) throw invalidManifest('it lists over 50,000 packages.', url);
  // A base names a folder, whether or not it ends in a slash.
  return { url, names, packages, base: base ? resolveUrl(base, defaultBase, url).replace(/\/?([?#].*)?$/, '/') : defaultBase };
}

/** Refuses schemes that carry code in the URL itself, such as `javascript:` and `data:`. */
export function resolveUrl(path: string, base: string, manifestUrl?: string, name?: string): string {
  try {
    const url = new URL(forwardSlashes(path.trim()), base);
    // The base's own scheme covers `file:` pages and the custom schemes of desktop and mobile shells.
    if (
      path.trim() &&
      (/^https?:/.test(url.href) ||
        (base.startsWith(url.protocol) && url.pathname[0] === '/' && url.protocol !== 'javascript:' && url.protocol !== 'data:'))
    )
      return url.href;
  } catch {
    // Reported below.
  }
  throw invalidManifest(`"${path}" is not an http(s) or relative URL.`, manifestUrl, name);
}
