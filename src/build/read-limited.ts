/** Reads a body, and stops once it is past `limit`, since it may have no end. The caller sees that by the length. */
export async function readLimited(body: AsyncIterable<Uint8Array> | null, limit: number): Promise<Buffer> {
  const chunks = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  return Buffer.concat(chunks);
}
