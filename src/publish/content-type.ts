import path from 'node:path';
import { contentType } from 'mime-types';

/** By the usual table, `.ts` is a video. */
export const contentTypeOf = (key: string): string =>
  key.endsWith('.ts') ? 'text/plain; charset=utf-8' : contentType(path.posix.extname(key)) || 'application/octet-stream';
