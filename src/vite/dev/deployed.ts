import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { listOf } from '../../base/records.ts';
import { readLimited } from '../../build/read-limited.ts';
import { MAX_BYTES } from '../../manifest/listing.ts';
import { readEntry } from '../../manifest/read-entry.ts';
import { listingFor } from '../../manifest/meta/host-choice.ts';
import { readManifestBytes } from '../../manifest/read.ts';
import type { Listing } from '../../manifest/listing.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { relocated } from './manifest.ts';
import { DEPLOYED } from './urls.ts';

/** The deployed packages. Their files pass through the dev server, so their servers need no CORS rule for it. */
export interface Deployed {
  /** Reads the manifests afresh. */
  entries(): Promise<Map<string, ManifestEntry>>;
  /** Answers with a file of an origin that the manifests name. `address` is what follows the prefix. */
  forward(address: string, response: ServerResponse): Promise<void>;
}

const get = (url: string): Promise<Response> => fetch(url, { signal: AbortSignal.timeout(30_000) });

export function createDeployed(manifests: string | readonly string[] | undefined, base: string): Deployed {
  const origins: string[] = [];

  function throughHere(url: string): string {
    const { origin, pathname, search } = new URL(url);
    if (!origins.includes(origin)) origins.push(origin);
    return base + DEPLOYED.slice(1) + origins.indexOf(origin) + pathname + search;
  }

  function entryOf(listing: Listing, name: string): ManifestEntry {
    const written = listing.packages[name] as ManifestEntry;
    try {
      const entry = readEntry(listing, name);
      const exports = [...entry.exports].map(([full, { js, css, requires }]) => [
        `.${full.slice(name.length)}`,
        { js, css, requires },
      ]);
      const [own, ...variants] = entry.parts.map(({ when, js, css }) => ({
        when,
        js: [...js],
        css: [...css],
      }));
      return relocated(
        { ...written, js: own!.js, css: own!.css, variants, exports: written.exports && Object.fromEntries(exports) },
        throughHere,
      );
    } catch {
      // The loader reports a bad entry, when it is asked for.
      return written;
    }
  }

  return {
    async entries() {
      const listings = await Promise.all(listOf(manifests).map(read));
      return new Map(listings.flatMap((listing) => listing.names.map((name) => [name, entryOf(listing, name)])));
    },
    async forward(address, response) {
      const [, index, rest] = /^(\d+)(\/.*)/.exec(address) ?? [];
      const origin = origins[Number(index)];
      if (!origin) return void response.writeHead(404).end();
      const answer = await get(origin + rest);
      const type = answer.headers.get('content-type') ?? 'application/octet-stream';
      response.writeHead(answer.status, { 'content-type': type, 'cache-control': 'no-cache' });
      // A file may have any size. If it breaks off, so does the answer, and the loader reports that.
      await pipeline(answer.body ?? [], response).catch(() => response.destroy());
    },
  };
}

async function read(url: string): Promise<Listing> {
  try {
    const response = await get(url);
    if (!response.ok) throw new Error(`it was answered with ${response.status}`);
    return listingFor(readManifestBytes(await readLimited(response.body, MAX_BYTES), response.url));
  } catch (cause) {
    const { message } = cause as Error;
    throw new Error(`The deployed manifest ${url} cannot be read (${message}). Check it, and the "deployed" option.`, { cause });
  }
}
