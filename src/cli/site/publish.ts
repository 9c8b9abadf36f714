import { statSync } from 'node:fs';
import path from 'node:path';
import { suggest } from '../../base/suggest.ts';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import { publisherOf } from '../../build/record/git.ts';
import type { Result } from '../../publish/change.ts';
import { publish } from '../../publish/publish.ts';
import { readShipment } from '../../publish/read-build.ts';
import { shipmentOfSite } from '../../publish/read-site.ts';
import type { Shipment } from '../../publish/shipment.ts';
import { LEDGER_KEY } from '../../publish/state/ledger.ts';
import { livePackages } from '../../publish/state/lines.ts';
import { readSite } from '../../publish/state/site.ts';
import type { Store } from '../../publish/store.ts';
import { openStore } from '../../publish/stores/open.ts';
import { startProgress, textsOf, UsageError, type Flags, type Io } from '../terminal.ts';
import { word } from './advice.ts';
import { commitsIn } from './commits.ts';
import { namesHost, openTarget, refuseRemoving, settingsOf } from './flags.ts';
import { aboutPreview, previewNameOf, previewRequestOf } from './previews.ts';
import { advising, report, RUN_AGAIN } from './report.ts';

/** `lading publish`. Resolves to the exit code. */
export async function publishCommand([dist = 'dist', extra]: readonly string[], flags: Flags, io: Io): Promise<number> {
  if (extra !== undefined) throw new UsageError(`"${extra}" is one argument too many. Name one output folder.`);
  const only = textsOf(flags.only);
  const isHostNamed = namesHost(flags, only);
  refuseRemoving(flags, only);
  const isPreview = previewNameOf(flags) !== undefined;
  const store = await openTarget(flags);
  const isPromotion = isSite(dist);
  const whole = isPromotion
    ? await shipmentOfSite(await openStore(dist))
    : await readShipment(path.resolve(dist), isHostNamed ? { hasHost: true } : {});
  const local = whole.packages.map(({ name }) => name);
  const unknown = only.find((name) => !local.includes(name));
  if (unknown !== undefined) throw new UsageError(`${dist} has no package "${unknown}".${suggest(unknown, local)}`);
  // A host that is named needs no page, but it has some file of its own.
  const hasHost = whole.host?.files.some(({ key }) => !key.startsWith('packages/'));
  if (isHostNamed && !hasHost) throw new Error(`${dist} has no host. Build it with "vite build", or use "lading ship".`);

  const named = whole.packages.filter(({ name }) => only.includes(name)).map((one) => ({ ...one, isMeant: true }));
  const isPartial = only.length > 0 || !!flags.hostOnly;
  const host = isHostNamed || !(isPartial || isPreview) ? whole.host : undefined;
  const shipment = { ...whole, packages: isPartial ? named : whole.packages, host };
  const result = await publishFrom(process.cwd(), store, shipment, flags);
  const notes =
    isPromotion && !isPartial && !isPreview && result.ok
      ? await aboutExtras(store, dist, [...local, ...textsOf(flags.remove)])
      : [];
  const leavesHost = !!whole.host && !shipment.host;
  return report(
    result,
    {
      command: 'publish',
      local: new Set(local),
      leavesHost,
      verb: 'Published',
      place: `to ${store.label}`,
      notes,
      ...aboutPreview(result, store, flags),
    },
    flags,
    io,
  );
}

/** A promotion removes nothing unasked, so it names the packages that only the target has. */
async function aboutExtras(store: Store, source: string, known: readonly string[]): Promise<string[]> {
  const expected = new Set(known);
  const extras = [...livePackages((await readSite(store)).ledger).keys()].filter((name) => !expected.has(name));
  const options = extras.map((name) => `--remove ${word(name)}`).join(' ');
  return options
    ? [`Packages that ${source} does not have stay live. To take them off the site, add ${options} to this command.`]
    : [];
}

/** A copy of a site that has been built into since is a build. */
function isSite(source: string): boolean {
  const timeOf = (file: string): number => statSync(path.join(source, file), { throwIfNoEntry: false })?.mtimeMs ?? -1;
  if (/^\w\w+:\/\//.test(source)) return true;
  const isFolder = statSync(source, { throwIfNoEntry: false })?.isDirectory();
  return (
    !!isFolder && timeOf(LEDGER_KEY) >= Math.max(0, timeOf(`${STATE_FOLDER}/build.json`), timeOf(`${STATE_FOLDER}/record.json`))
  );
}

/** Publishes as the flags say, with what git knows in this folder, and shows progress. */
export async function publishFrom(root: string, store: Store, shipment: Shipment, flags: Flags): Promise<Result> {
  let progress: ReturnType<typeof startProgress> | undefined;
  let hasBegun = false;
  const publishing = publish(store, shipment, {
    ...settingsOf(flags),
    isHostNamed: !!(flags.hostOnly || flags.withHost),
    remove: textsOf(flags.remove),
    preview: previewRequestOf(flags),
    publisher: publisherOf(root),
    compareCommits: commitsIn(root),
    onStart: (count) => void (progress = startProgress('Published', count)),
    onFile: (key) => progress?.step(key),
    onWriting: () => void (hasBegun = true),
  });
  return advising(publishing, () => (hasBegun ? RUN_AGAIN : undefined)).finally(() => progress?.end());
}
