import { HOST_FILE, parseHostFile, type HostFile } from '../../build/host/host-file.ts';
import { listingFor } from '../../manifest/meta/host-choice.ts';
import { MAX_BYTES, type Listing } from '../../manifest/listing.ts';
import { readManifestBytes } from '../../manifest/read.ts';
import { MANIFEST_KEY } from '../../publish/store.ts';
import { download, type Answer, type Refusal } from '../download.ts';

/** What a deployed application says of itself. */
export interface LiveSite {
  readonly listing: Listing;
  /** A host that provides nothing has none. */
  readonly hostFile?: HostFile;
}

/** Many sites answer with their page for a file that they lack, and with a form for someone who has not signed in. */
const isPage = (answer: Answer | Refusal): boolean =>
  'bytes' in answer && answer.bytes.toString('utf8', 0, 99).trimStart()[0] === '<';

export async function readLiveSite(site: URL, headers: Headers): Promise<LiveSite> {
  const [manifestUrl, hostUrl] = [new URL(MANIFEST_KEY, site).href, new URL(`packages/${HOST_FILE}`, site).href];
  const [manifest, host] = await Promise.all([download(manifestUrl, headers, MAX_BYTES), download(hostUrl, headers)]);
  if ('fault' in manifest) throw new Error(`${manifestUrl} ${manifest.fault} --site takes the application's root.`);
  if (isPage(manifest))
    throw new Error(
      `${manifestUrl} is a page, not a manifest. Give --site the application's root, or pass a login with --header.`,
    );
  if ('fault' in host && host.code === 'network') throw new Error(`${hostUrl} ${host.fault}`);
  return {
    listing: listingFor(readManifestBytes(manifest.bytes, manifestUrl)),
    hostFile: 'fault' in host || isPage(host) ? undefined : parseHostFile(host.bytes, hostUrl),
  };
}
