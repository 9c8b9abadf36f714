import { PackageError } from '../../base/errors.ts';
import { isRecord } from '../../base/records.ts';
import { createRouteClaims } from '../../build/project/route-claims.ts';
import { exportEntry, pairsOf, type Entry } from '../../manifest/entry.ts';
import { readEntry } from '../../manifest/read-entry.ts';
import { choicesIn, HOSTS_KEY } from '../../manifest/meta/host-choice.ts';
import { withoutChoices } from '../../manifest/meta/per-host.ts';
import { describeIssues } from '../../manifest/problems.ts';
import type { Listing } from '../../manifest/listing.ts';
import { entrySchema } from '../../manifest/schema.ts';
import { createRequiresCheck, reportCycles } from './requires.ts';
import type { Report, Source } from '../manifests.ts';
import { linkRequirements, type Checked, type Requirements } from '../requirements.ts';

/** Reports every fault of the entries, alone and together. */
export function checkEntries(sources: readonly Source[]): { packages: Map<string, Checked>; requirements: Requirements } {
  const packages = new Map<string, Checked>();
  const holders = new Map<string, Source>();
  for (const source of sources) {
    for (const name of source.listing.names) {
      const report: Report = (severity, code, keys, text) => source.report(severity, code, ['packages', name, ...keys], text);
      const first = holders.get(name);
      if (first) report('error', 'invalid-manifest', [], `${first.label} lists "${name}" too. Remove or rename one.`);
      else holders.set(name, source);
      const entry = soundPartOf(source.listing, name, report);
      if (!first && entry.enabled !== false) packages.set(name, { entry, source, report });
    }
  }

  for (const checked of [...packages.values()]) addExports(checked, packages, holders);

  const requirements = linkRequirements(packages);
  const checkRequires = createRequiresCheck(packages, requirements, holders);
  const claim = createRouteClaims();
  for (const [name, checked] of packages) {
    const { entry, report } = checked;
    checkRequires(checked);
    for (const [index, [pattern]] of pairsOf(entry.routes, '').entries()) {
      const keys = ['routes', Array.isArray(entry.routes) ? index : pattern];
      try {
        const rival = claim(pattern, name, entry.when);
        if (rival) report('error', 'route-clash', keys, `"${rival}" claims "${pattern}" too. Give it to one package.`);
      } catch (error) {
        report('error', 'invalid-manifest', keys, (error as Error).message);
      }
    }
  }
  reportCycles(requirements);
  return { packages, requirements };
}

/** The enabled entries that only hosts other than the live one get. Each is checked alone, and its faults are reported. */
export function checkEntriesOfOtherHosts(source: Source): Checked[] {
  const { written, listing } = source;
  return written.names.flatMap((name) => {
    const own = written.packages[name];
    const chosen = choicesIn(own).map(({ entry, preview }, index) => ({
      entry,
      preview,
      place: ['meta', HOSTS_KEY, index, 'entry'],
    }));
    if (!chosen.length) return [];
    const live = JSON.stringify(withoutChoices(listing.packages[name]));
    return [{ entry: withoutChoices(own), preview: undefined, place: [] }, ...chosen].flatMap(
      ({ entry: other, preview, place }) => {
        if (!other || JSON.stringify(other) === live) return [];
        const report: Report = (severity, code, keys, text) =>
          source.report(
            severity,
            code,
            ['packages', name, ...place, ...keys],
            `${preview ? `In the preview "${preview.name}"` : 'For an earlier host'}: ${text}`,
          );
        const entry = soundPartOf({ ...written, packages: { [name]: other } }, name, report);
        return entry.enabled === false ? [] : { entry, source, report };
      },
    );
  });
}

/** The loader treats an export as an entry that requires its package, and so do the checks. */
function addExports(
  { entry: parent, source, report }: Checked,
  packages: Map<string, Checked>,
  holders: Map<string, Source>,
): void {
  for (const name of parent.exports.keys()) {
    const keys = ['exports', `.${name.slice(parent.name.length)}`];
    if (holders.has(name)) {
      report('error', 'invalid-manifest', keys, `"${name}" names a package too. Rename one.`);
      continue;
    }
    holders.set(name, source);
    const within: Report = (severity, code, inner, text) => report(severity, code, [...keys, ...inner.slice(0, 1)], text);
    packages.set(name, { entry: exportEntry(parent, name)!, source, report: within });
  }
}

/** Reports each bad key, and reads the entry without those, so that one fault hides no other. */
function soundPartOf(listing: Listing, name: string, report: Report): Entry {
  const written = listing.packages[name];
  const sound: Record<string, unknown> = isRecord(written) ? { ...written } : {};
  const read = (entry: object): Entry => readEntry({ ...listing, packages: { [name]: entry } }, name);
  let issues;
  try {
    issues = entrySchema.safeParse(written).error?.issues ?? [];
  } catch {
    // zod passes a list's faults as arguments, which overflows the stack.
    report('error', 'invalid-manifest', [], `${name} has too many faults to list. Check the types of its lists.`);
    return read({});
  }
  for (const issue of issues) {
    const parts = issue.code === 'unrecognized_keys' ? issue.keys.map((key) => ({ ...issue, keys: [key] })) : [issue];
    for (const part of parts) {
      const keys = [...part.path, ...(part.code === 'unrecognized_keys' ? part.keys : [])];
      for (const text of describeIssues([part], [name])) report('error', 'invalid-manifest', keys, text);
      delete sound[keys[0] as string];
    }
  }
  for (const key of ['js', 'css', 'variants', 'exports'].filter((one) => one in sound)) {
    try {
      read({ [key]: sound[key] });
    } catch (error) {
      if (!(error instanceof PackageError)) throw error;
      report('error', 'invalid-manifest', [key], error.message);
      delete sound[key];
    }
  }
  return read(sound);
}
