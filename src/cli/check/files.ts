import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chunkTableIn } from '../../build/format/chunk-table.ts';
import { shown } from '../../build/errors.ts';
import type { Asset } from '../../manifest/entry.ts';
import { readBundleFile, type ChunkImport } from './bundle-file.ts';
import { checkViews } from './views.ts';
import type { Checked } from '../requirements.ts';
import { download, type Answer } from '../download.ts';
import type { Source } from '../manifests.ts';
import { startProgress } from '../terminal.ts';

const AT_ONCE = 8;
const DAY = 86_400;
const TYPES = { js: [/(java|ecma)script/i, 'text/javascript'], css: [/^text\/css/i, 'text/css'] } as const;

type Kind = 'js' | 'css' | 'asset';

/** Gets every file of every package, lazy chunks and the fonts and images of stylesheets too. Resolves to their number. */
export async function checkFiles(entries: readonly Checked[], site?: string): Promise<number> {
  // An export's files are checked with its package's, which they import.
  const owners = entries.filter(({ entry }) => !entry.parent);
  const progress = startProgress('Checked', owners.length);
  const queue = owners.values();
  let count = 0;
  const work = async (): Promise<void> => {
    for (const one of queue) {
      const files = await checkPackage(one, site);
      count += files;
      progress.step(one.entry.name);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(progress.end);
  return count;
}

async function checkPackage(checked: Checked, site?: string): Promise<number> {
  const { entry, source, report } = checked;
  const codes = new Map<string, string>();
  const seen = new Set<string>();
  const ids = new Set<string | undefined>();
  const imports: (ChunkImport & { importer: string; keys: readonly PropertyKey[] })[] = [];
  let lacksFile = false;

  async function checkFile(asset: Asset, kind: Kind, keys: readonly PropertyKey[]): Promise<void> {
    if (seen.size === seen.add(`${asset.url} ${asset.integrity}`).size) return;
    const url = locate(asset.url, source, site);
    const label = labelOf(url);
    const answer = await download(url, source.headersFor(url));
    lacksFile ||= 'fault' in answer;
    if ('fault' in answer) return report('error', answer.code, keys, `${label} ${answer.fault}`);

    const type = answer.headers && (answer.headers.get('content-type') ?? '');
    const isPage = /^text\/html/i.test(type ?? '');
    if (isPage) return report('error', 'wrong-content-type', keys, `${label} was answered with an HTML page. Deploy the file.`);
    if (type !== undefined && kind !== 'asset' && !TYPES[kind][0].test(type)) {
      // Browsers run a classic script of almost any type.
      const severity = kind === 'js' && entry.type === 'script' ? 'warning' : 'error';
      report(severity, 'wrong-content-type', keys, `${label} is served as "${type}". Serve it as ${TYPES[kind][1]}.`);
    }
    const isIntact = !asset.integrity || matches(answer.bytes, asset.integrity);
    if (isIntact && kind === 'js' && entry.slots) codes.set(asset.url, answer.bytes.toString());
    if (!isIntact)
      report('error', 'integrity', keys, `${label} does not match its hash. Deploy it again, and let no proxy alter it.`);
    else if (asset.size !== undefined && asset.size !== answer.bytes.length)
      report('warning', 'size', keys, `${label} has ${answer.bytes.length} bytes, not ${asset.size}. Correct its "size".`);
    const advice = answer.headers && cacheAdvice(answer.headers, entry.type === 'bundle' || isHashed(url));
    if (advice) report('warning', 'cache', keys, `${label} ${advice}`);

    if (kind === 'css') for (const other of assetsIn(answer)) await checkFile({ url: other }, 'asset', keys);
    if (kind === 'js' && entry.type === 'bundle') await checkBundleFile(answer, keys);
  }

  async function checkBundleFile({ bytes, url }: Answer, keys: readonly PropertyKey[]): Promise<void> {
    const code = bytes.toString();
    const file = readBundleFile(code);
    const { files, chunks } = chunkTableIn(code);
    lacksFile ||= !file;
    for (const id of [file?.id, ...Object.keys(chunks)]) ids.add(id);
    for (const one of file?.imports ?? []) imports.push({ ...one, importer: url, keys });
    for (const chunk of files)
      await checkFile({ ...chunk, url: new URL(chunk.url, url).href }, chunk.url.endsWith('.css') ? 'css' : 'js', keys);
  }

  async function checkImports(): Promise<void> {
    for (const { id, isLazy, isUsed, importer, keys } of imports.filter((one) => !ids.has(one.id))) {
      // The loader takes a lazy import that the table lacks for the address of a plain file.
      if (isLazy) await checkFile({ url: new URL(id, importer).href }, 'asset', keys);
      else if (isUsed)
        report(
          'error',
          'not-found',
          keys,
          `${labelOf(importer)} imports "${id}", which is no file of its package. Build it again.`,
        );
    }
  }

  const parts = [
    ...entry.parts.map((part, index) => ({ part, place: index ? ['variants', index - 1] : [] })),
    ...[...entry.exports].map(([name, part]) => ({ part, place: ['exports', `.${name.slice(entry.name.length)}`] })),
  ];
  for (const { part, place } of entry.included ? [] : parts) {
    for (const kind of ['js', 'css'] as const) {
      const keys = [...place, kind];
      for (const [at, asset] of part[kind].entries()) await checkFile(asset, kind, part[kind].length > 1 ? [...keys, at] : keys);
    }
  }
  // A file that is missing or damaged has been reported, and may be the one that is imported.
  if (!lacksFile) await checkImports();
  checkViews(checked, codes);
  return seen.size;
}

/** Warns of a manifest that caches may keep. */
export function checkManifestHeaders({ answer: { headers }, report }: Source): void {
  const text =
    'Caches may keep the manifest, and so hide a deploy or waste its preload. Serve it with "Cache-Control: no-cache".';
  if (headers && lifetimeOf(headers) !== 0) report('warning', 'cache', [], text);
}

/** For how many seconds caches may use an answer unasked. Nothing, if the server leaves that to their guess. */
function lifetimeOf(headers: Headers): number | undefined {
  const control = headers.get('cache-control') ?? '';
  if (/no-cache|no-store/i.test(control)) return 0;
  const ages = [...control.matchAll(/max-?age=(\d+)/gi)].map(([, age]) => Number(age));
  if (ages.length) return Math.max(...ages);
  return headers.has('expires') ? Math.max(0, (Date.parse(headers.get('expires')!) - Date.now()) / 1e3 || 0) : undefined;
}

function cacheAdvice(headers: Headers, isFixed: boolean): string | false {
  const lifetime = lifetimeOf(headers) ?? 0;
  return isFixed
    ? lifetime < DAY && 'never changes, but is not cached for long. Serve it with "Cache-Control: max-age=31536000, immutable".'
    : lifetime >= DAY && 'has no hash in its name, so caches will hide a change. Serve it with "Cache-Control: no-cache".';
}

/** A hash or a version, in the path or in the query. */
const isHashed = (url: string): boolean =>
  /[.-](?=[\w-]{0,7}[\dA-Z])[\w-]{8,}\.\w+$|[@/]v?\d+\.\d+|\?./.test(url.replace(/^\w+:\/\/[^/]*/, ''));

/** As in a browser, only the strongest algorithm counts. */
function matches(bytes: Buffer, integrity: string): boolean {
  const hashes = [...integrity.matchAll(/(sha\d+)-([\w+/-]+)/g)];
  const strongest = ['sha512', 'sha384', 'sha256'].find((name) => hashes.some(([, algorithm]) => algorithm === name))!;
  const actual = createHash(strongest).update(bytes).digest();
  return hashes.some(([, , hash]) => Buffer.from(hash!, 'base64').equals(actual));
}

/** Only relative addresses: the others belong to the host or to a third party. */
const assetsIn = ({ bytes, url }: Answer): string[] =>
  [...bytes.toString().matchAll(/\/\*[^]*?\*\/|\burl\(\s*(?:"([^"]*)"|'([^']*)'|([^)\s]*))/g)]
    .map(([, double, single, bare]) => double ?? single ?? bare ?? '')
    .filter((address) => /^(?![/#\\]|[\w+.-]+:)./.test(address))
    .map((address) => new URL(address, url).href);

/** In a manifest file, `/js/a.js` starts at the site's folder: the given one, or else the nearest that has the file. */
function locate(url: string, { answer }: Source, site?: string): string {
  if (!url.startsWith('file:') || existsSync(new URL(url))) return url;
  const folders = [path.dirname(fileURLToPath(answer.url))];
  if (url.startsWith(pathToFileURL(folders[0]!).href)) return url;
  for (let parent; (parent = path.dirname(folders.at(-1)!)) !== folders.at(-1);) folders.push(parent);
  const candidates = (site ? [site] : folders).map(
    (folder) => pathToFileURL(folder).href.replace(/\/$/, '') + new URL(url).pathname,
  );
  return candidates.find((candidate) => existsSync(new URL(candidate))) ?? (site ? candidates[0]! : url);
}

function labelOf(url: string): string {
  try {
    return shown(fileURLToPath(url));
  } catch {
    return url;
  }
}
