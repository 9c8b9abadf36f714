// Turns what a build holds into releases, and the files to upload for each.
import { idOf } from '../build/release-id.ts';
import { withLibraries } from './check/libraries.ts';
import type { LocalFile, Shipment, Shipped, ShippedHost } from './shipment.ts';
import { copyOf, neutral } from './state/copies.ts';
import { HOST, type Release } from './state/ledger.ts';
import { interfaceOf } from './state/site.ts';
import { forEachAtOnce } from './store.ts';

/** A release that is not on the site yet. All of its files are named by their content. */
export interface Prepared {
  readonly id: string;
  readonly release: Release;
  readonly uploads: readonly LocalFile[];
}

const keysOf = (files: readonly LocalFile[]): string[] => [...new Set(files.map(({ key }) => key))].sort();

/** Puts a copy in the place of each file with a fixed name. */
export async function withCopies(files: readonly LocalFile[]): Promise<{ uploads: LocalFile[]; fixed: Record<string, string> }> {
  const uploads = files.filter(({ isImmutable }) => isImmutable);
  const fixed: [key: string, copy: string][] = [];
  await forEachAtOnce(
    files.filter(({ isImmutable }) => !isImmutable),
    async ({ key, isPage, read }) => {
      const { name, file } = await copyOf(async () => neutral(await read(), isPage));
      uploads.push(file);
      fixed.push([key, name]);
    },
  );
  return { uploads, fixed: Object.fromEntries(fixed.sort(([one], [other]) => (one < other ? -1 : 1))) };
}

export async function preparePackage({ name, entry, contract, files, origin }: Shipped, { host }: Shipment): Promise<Prepared> {
  const { uploads, fixed } = await withCopies(files);
  const release = { name, entry, contract: withLibraries(contract, host?.description), files: keysOf(uploads), fixed, origin };
  return { id: idOf(name, entry), release, uploads };
}

export async function prepareHost({ description, files, origin, sources }: ShippedHost): Promise<Prepared> {
  const { uploads, fixed } = await withCopies(files);
  const id = idOf(HOST, [keysOf(uploads), fixed]);
  const list = sources && (await copyOf(async () => Buffer.from(JSON.stringify(sources))));
  if (list) uploads.push(list.file);
  const pages = keysOf(files.filter(({ isPage }) => isPage));
  const release = { name: HOST, description: interfaceOf(description), files: keysOf(uploads), fixed, pages, origin };
  return { id, release: { ...release, sources: list?.name }, uploads };
}
