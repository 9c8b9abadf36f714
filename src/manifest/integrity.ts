/**
 * Subresource Integrity metadata in the one spelling that every browser checks. Nothing if it has no SHA-2 hash, or a
 * malformed one: a browser skips what it cannot read, and would then run the file unchecked.
 */
export function readIntegrity(metadata: string): string | undefined {
  const hashes: string[] = [];
  // Only ASCII white space separates hashes, and other algorithms may stand beside these.
  for (const token of metadata.split(/[\t\n\f\r ]/)) {
    if (!/sha(256|384|512)-/i.test(token.split('?')[0]!)) continue;
    const [, bits, digest] = /^sha(\d+)-([\w+/-]+)={0,2}(\?[!-~]*)?$/i.exec(token) ?? [];
    if (digest?.length !== Math.ceil(Number(bits) / 6)) return undefined;
    hashes.push(`sha${bits}-${digest.replace(/-/g, '+').replace(/_/g, '/')}${'='.repeat(-digest.length & 3)}`);
  }
  return hashes.join(' ') || undefined;
}
