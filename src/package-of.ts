import { PackageError } from './base/errors.ts';
import { pageKernel } from './browser/page-kernel.ts';
import { owners } from './kernel/owners.ts';
import type { Entry } from './manifest/entry.ts';
import { releaseOf } from './manifest/meta/release.ts';

/** One release of a package. */
export interface PackageRelease {
  readonly name: string;
  readonly version?: string;
  /** Its id, as `lading releases` lists it. Absent for an entry that was written by hand. */
  readonly release?: string;
}

/** The file in a line of a stack: `at f (URL:1:2)` or `at URL:1:2` in Chromium, and `f@URL:1:2` in Firefox and WebKit. */
const FRAME = /(?:^\s+at (?:async )?|\(|@)([a-z][\w+.-]*:\/\/[^\s?#]+?)(?:[?#]\S*?)?(?::\d+:\d+| line \d+ >|$)/gm;

/** The folder and the name, which are the same on a fallback CDN. A built file's name has a hash. */
const endOf = (url: string): string => url.split('/').slice(-2).join('/');

function ownerOf(url: string): Entry | undefined {
  const known = [...owners].map(([address, entry]) => [address.replace(/[?#].*/, ''), entry] as const);
  const found =
    known.findLast(([address]) => address === url) ??
    known.findLast(([address, { type }]) => type === 'bundle' && endOf(address) === endOf(url));
  return found?.[1];
}

/** The loader's own stack leads to no package, but its error names one. */
function culpritOf({ package: name, release }: PackageError): PackageRelease | undefined {
  if (!name) return undefined;
  const entries = [...owners.values()].map((entry) => entry.parent ?? entry).filter((entry) => entry.name === name);
  const listed = pageKernel.sources.map(({ listing }) => listing?.packages[name] as Entry | undefined);
  const version = [...entries.reverse(), ...listed].find((entry) => entry && releaseOf(entry) === release)?.version;
  return { name: pageKernel.catalog.parentOf(name) ?? name, version, release };
}

/** The package that an error's stack leads to: the innermost one, or else that of its `cause`. It takes any thrown value. */
export function packageOf(error: unknown): PackageRelease | undefined {
  const seen = new Set<unknown>();
  for (let one = error; one && !seen.has(one); one = (one as Error).cause) {
    seen.add(one);
    if (one instanceof PackageError) return culpritOf(one);
    const { stack, message } = one as Error;
    // Chromium starts with the message, which may quote any address.
    const frames = typeof stack === 'string' ? stack.replace(`: ${message}\n`, '\n') : '';
    for (const [, url] of frames.matchAll(FRAME)) {
      const entry = ownerOf(url!);
      if (entry) return { name: (entry.parent ?? entry).name, version: entry.version, release: releaseOf(entry) };
    }
  }
  return undefined;
}
