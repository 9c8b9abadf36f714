import type { ChunkTable } from '../../manifest/entry.ts';

const EMPTY: ChunkTable = { files: [], chunks: {} };

/** The table that ends a built entry. It is empty where there is none, or where the file is damaged. */
export function chunkTableIn(code: string): ChunkTable {
  try {
    const [, table] = /^export const table=(\{.*\})$/m.exec(code) ?? [];
    return table ? { ...EMPTY, ...(JSON.parse(table) as ChunkTable) } : EMPTY;
  } catch {
    return EMPTY;
  }
}
