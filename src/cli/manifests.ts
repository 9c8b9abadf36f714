import { statSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PackageError } from '../base/errors.ts';
import { isRecord } from '../base/records.ts';
import { shown } from '../build/errors.ts';
import { lineFinder, repeatedKeys, syntaxFault } from '../build/project/json-places.ts';
import { decodeText, NestingError, parseJson } from '../manifest/decode.ts';
import { MAX_BYTES } from '../manifest/listing.ts';
import { listingFor } from '../manifest/meta/host-choice.ts';
import { describeIssues } from '../manifest/problems.ts';
import { readManifest } from '../manifest/read.ts';
import type { Listing } from '../manifest/listing.ts';
import { headSchema, headShape } from '../manifest/schema.ts';
import { MANIFEST_PATH } from '../vite/options.ts';
import { download, headersFrom, type Answer } from './download.ts';
import type { Flags } from './terminal.ts';

/** One finding of `lading check`. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly package?: string;
  /** The manifest's file or URL, and the line. */
  readonly place: string;
  /** The key, such as `packages.Users.requires`. */
  readonly path?: string;
  readonly message: string;
}

/** Records a problem at a key of one manifest. */
export type Report = (severity: Problem['severity'], code: string, keys: readonly PropertyKey[], message: string) => void;

/** A manifest that could be read. */
export interface Source {
  readonly label: string;
  /** As the live host sees it. */
  readonly listing: Listing;
  /** With the entries for other hosts. */
  readonly written: Listing;
  readonly answer: Answer;
  /** The headers to send for a URL. */
  headersFor(url: string): Headers | undefined;
  readonly report: Report;
}

const DEFAULT_MANIFEST = `dist/${MANIFEST_PATH}`;

/** Reads manifests from files, folders and URLs. What is wrong at their top level goes into `problems`. */
export async function openManifests(inputs: readonly string[], flags: Flags, problems: Problem[]): Promise<Source[]> {
  const headers = headersFrom(flags.header);
  const sources = [];
  for (const input of new Set(inputs.length ? inputs : [DEFAULT_MANIFEST])) {
    const isUrl = /^https?:\/\//i.test(input) && URL.canParse(input);
    const label = isUrl ? manifestAt(input) : shown(manifestIn(input));
    const url = isUrl ? label : pathToFileURL(label).href;
    const headersFor = (other: string): Headers | undefined =>
      new URL(other).origin === new URL(url).origin ? headers : undefined;
    let lineOf: ((keys: readonly PropertyKey[]) => number) | undefined;
    const report: Report = (severity, code, keys, message) => {
      const name = keys[0] === 'packages' ? (keys[1] as string | undefined) : undefined;
      const place = lineOf ? `${label}:${lineOf(keys)}` : label;
      problems.push({ severity, code, package: name, place, path: keys.join('.') || undefined, message });
    };
    const refuse = (message: string): void => report('error', 'invalid-manifest', [], message);

    const answer = await download(url, headers, MAX_BYTES);
    if ('fault' in answer) report('error', answer.code, [], `The manifest ${answer.fault}`);
    else if (/^text\/html/i.test(answer.headers?.get('content-type') ?? ''))
      report('error', 'wrong-content-type', [], 'An HTML page came in place of the manifest. Deploy it, or correct its URL.');
    else if (answer.bytes.length > MAX_BYTES) refuse('The manifest is over 16 MB. Split it.');
    else {
      let text;
      try {
        text = decodeText(answer.bytes);
        const data = parseJson(text);
        lineOf = lineFinder(text);
        const written = readManifest(checkHead(data, report), answer.url);
        for (const keys of repeatedKeys(text)) report('error', 'invalid-manifest', keys, 'This key is there twice. Remove one.');
        sources.push({ label, listing: listingFor(written), written, answer, headersFor, report });
      } catch (error) {
        if (error instanceof PackageError) refuse(error.message);
        else if (error instanceof NestingError) refuse(`The manifest ${error.message}. Flatten it.`);
        else if (text === undefined) refuse('The manifest is neither UTF-8 nor UTF-16. Save it as UTF-8.');
        else if (error instanceof SyntaxError) {
          const { line, reason } = syntaxFault(text);
          lineOf = () => line;
          refuse(`The manifest is not JSON (${reason}). Correct it.`);
        } else throw error;
      }
    }
  }
  return sources;
}

/** Reports unknown keys and leaves them out, so that the entries are checked in the same run. */
function checkHead(data: unknown, report: Report): unknown {
  if (!isRecord(data) || (data.format ?? 1) !== 1 || !isRecord(data.packages)) return data;
  for (const issue of headSchema.safeParse(data).error?.issues ?? []) {
    for (const key of issue.code === 'unrecognized_keys' ? issue.keys : []) {
      const [message] = describeIssues([{ ...issue, keys: [key] } as typeof issue], [], Object.keys(headShape));
      report('error', 'invalid-manifest', [key], message!);
    }
  }
  return Object.fromEntries(Object.entries(data).filter(([key]) => Object.hasOwn(headShape, key)));
}

/** A bare origin stands for a site, as a folder does. */
const manifestAt = (url: string): string => (/^\w+:\/\/[^/?#]+\/?$/.test(url) ? new URL(MANIFEST_PATH, url).href : url);

function manifestIn(input: string): string {
  const stats = (file: string) => statSync(file, { throwIfNoEntry: false });
  if (!stats(input)?.isDirectory()) return path.resolve(input);
  const candidates = [MANIFEST_PATH, 'manifest.json'].map((name) => path.resolve(input, name));
  return candidates.find(stats) ?? candidates[0]!;
}

/** The form in which a person reads a problem. */
export const formatProblem = ({ severity, code, place, path: keys, message }: Problem): string =>
  `${place}: ${severity} ${code}${keys ? ` at ${keys}` : ''}\n  ${message}`;
