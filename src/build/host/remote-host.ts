import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { own } from '../../base/records.ts';
import { fits } from '../../manifest/version.ts';
import type { BuiltPackage } from '../built-package.ts';
import { BuildError, shown } from '../errors.ts';
import { HOST_FILE, parseHostFile, type HostFile } from './host-file.ts';
import { lacksOf } from './lacks.ts';
import { placeOfImport } from '../compile/imports.ts';
import { acceptedRange, libraryOf } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';
import { readLimited } from '../read-limited.ts';

/** A host that is built in another repository. */
export interface RemoteHost {
  readonly description: HostFile;
  /** A file by its path from `host.json`, or nothing if it is not there. */
  read(name: string): Promise<string | undefined>;
}

const MAX_BYTES = 2 ** 27;
const ADVICE = 'Check it, and the "host" option or --host.';

export const isUrl = (address: string): boolean => /^https?:\/\//i.test(address);

/** A login or a signature in a URL stays out of messages. */
const labelOf = (url: URL): string => (url.protocol === 'file:' ? shown(fileURLToPath(url)) : url.origin + url.pathname);

/** `address` is the path or URL of a `host.json`, or of its site. */
export async function openRemoteHost(address: string, root: string): Promise<RemoteHost> {
  const url = isUrl(address) ? new URL(address) : pathToFileURL(path.resolve(root, address));
  if (!url.pathname.endsWith('.json')) url.pathname = url.pathname.replace(/\/*$/, `/packages/${HOST_FILE}`);
  const read = (name: string): Promise<string | undefined> => readText(new URL(name, url));
  const text = await readText(url);
  if (text !== undefined) return { description: parseHostFile(text, labelOf(url)), read };
  // A host that provides nothing writes no such file.
  if (url.pathname.endsWith(`/${HOST_FILE}`) && (await read('manifest.json')))
    return { description: { format: 1, modules: {}, expects: {} }, read };
  throw new Error(`The host's ${labelOf(url)} was not found. ${ADVICE}`);
}

async function readText(url: URL): Promise<string | undefined> {
  try {
    if (url.protocol === 'file:') return existsSync(url) ? readFileSync(url, 'utf8') : undefined;
    if (url.username || url.password) throw new Error('a URL cannot hold a login');
    const response = await fetch(url, { signal: AbortSignal.timeout(30_000) });
    const text = (await readLimited(response.body, MAX_BYTES)).toString();
    if (response.status === 404) return undefined;
    if (!response.ok) throw new Error(`it was answered with ${response.status}`);
    // Many sites answer with their page for a file that they lack.
    return text.trimStart().startsWith('<') ? undefined : text;
  } catch (cause) {
    const { message } = ((cause as Error).cause ?? cause) as Error;
    throw new Error(`The host's ${labelOf(url)} cannot be read (${message}). ${ADVICE}`, { cause });
  }
}

/** Throws for the first package that would fail in the project's remote host with `version-mismatch`. */
export function checkAgainstHost({ remote, packages }: Project, built: readonly BuiltPackage[]): void {
  if (!remote) return;
  for (const one of built) {
    const descriptor = packages.get(one.name)!;
    const bundling = `or bundle a library with "shared": { "its-name": false } in ${shown(descriptor.file)}`;
    for (const source of one.imported.keys()) {
      const refuse = (text: string): never => {
        const places = one.modules.map((file) => placeOfImport(file, source));
        throw new BuildError(one.name, places.find((place) => /:\d+$/.test(place)) ?? descriptor.placeOf(), text);
      };
      const lacking = one.contract.builtFor ? '' : lacksOf(remote, one, source).join(', ');
      if (lacking)
        refuse(
          `it needs ${lacking}, which the host does not provide. Correct the import, add it to the host's "shared", ${bundling}.`,
        );
      const version = own(remote.modules, source)?.version ?? own(remote.kept?.versions, libraryOf(source))?.[0];
      const isTaken = [...one.needs.values()].flat().some(([name]) => name === source) || one.lazyNeeds.includes(source);
      const range = isTaken && version && acceptedRange(descriptor, source);
      if (range && !fits(version, range))
        refuse(`it accepts "${source}" ${range}, and the host has ${version}. Use the host's version, ${bundling}.`);
    }
  }
}
