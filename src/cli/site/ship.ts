import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Descriptor } from '../../build/project/descriptor.ts';
import { shown } from '../../build/errors.ts';
import { commitsAt } from '../../build/record/git.ts';
import { changedSources, sourceOf } from '../../build/record/sources.ts';
import { objectionTo } from '../../publish/check/admit.ts';
import { learnContracts } from '../../publish/check/contracts.ts';
import { outcomeOf, type Outcome } from '../../publish/outcome.ts';
import { publish } from '../../publish/publish.ts';
import { readHostSources } from '../../publish/read-site.ts';
import type { Shipment } from '../../publish/shipment.ts';
import { HOST, type Ledger } from '../../publish/state/ledger.ts';
import { liveId, liveRelease } from '../../publish/state/lines.ts';
import { readSite } from '../../publish/state/site.ts';
import type { Store } from '../../publish/store.ts';
import { choosePackages } from '../build.ts';
import { textsOf, type Flags, type Io } from '../terminal.ts';
import { commitsIn } from './commits.ts';
import { namesHost, openExisting, openTarget, refuseRemoving } from './flags.ts';
import { aboutPreview, previewNameOf } from './previews.ts';
import { publishFrom } from './publish.ts';
import { report } from './report.ts';
import { buildAlone, buildWithHost, openCheckout, type Checkout } from './ship-build.ts';

/** More files than these would bury the next step. */
const MAX_LISTED = 3;

/** `lading ship`. Resolves to the exit code. */
export async function shipCommand(names: readonly string[], flags: Flags, io: Io): Promise<number> {
  const isHostNamed = namesHost(flags, names);
  refuseRemoving(flags, names);
  const store = await (previewNameOf(flags) === undefined ? openTarget : openExisting)(flags);
  const site = await readSite(store);
  const { ledger } = site;
  const scratch = mkdtempSync(path.join(tmpdir(), 'lading-ship-'));
  try {
    const checkout = await openCheckout(flags, site, scratch);
    const { root } = checkout.config;
    const named = choosePackages(checkout, names);
    const local = new Set(checkout.session.project.packages.keys());
    if (isHostNamed && !checkout.hasHost)
      throw new Error(
        `${shown(root)} has no host: it lacks an index.html or the lading() plugin, or its "host" option names another. Ship the host from its own checkout, or build it and run "lading publish".`,
      );
    if (!local.size && !checkout.hasHost)
      throw new Error(`${shown(root)} has no packages. Run "lading new NAME", or pass --root or --packages.`);

    const isEmpty = !ledger.lines.size;
    const hasHost = isHostNamed || (isEmpty && checkout.hasHost);
    const { chosen, left } = flags.hostOnly
      ? { chosen: [], left: [] }
      : names.length && !isEmpty
        ? { chosen: named, left: [] }
        : changedPackages(checkout, ledger, flags);
    const chosenNames = chosen.map(({ name }) => name);

    if (hasHost) await learnContracts(store, ledger, [{ name: HOST, id: null }]);
    const built = hasHost
      ? await buildWithHost(checkout, [...chosenNames, ...textsOf(flags.remove)], site, flags)
      : await buildAlone(checkout, chosen, site, scratch);
    const withOnly = (wanted: readonly string[]): Shipment => ({
      ...built,
      packages: built.packages.flatMap((one) => (wanted.includes(one.name) ? { ...one, isMeant: names.includes(one.name) } : [])),
    });
    const rebuilt = flags.withHost ? await brokenByHost(store, ledger, built, withOnly(chosenNames)) : [];
    const result = await publishFrom(root, store, withOnly([...chosenNames, ...rebuilt]), flags);

    const packages = [...result.packages, ...left.filter(({ name }) => !result.packages.some((one) => one.name === name))];
    const { notes, hostChanged } = hasHost || !checkout.hasHost ? { notes: [] } : await aboutHost(store, ledger, root);
    return report(
      { ...result, packages, warnings: [...checkout.warnings, ...result.warnings] },
      {
        command: 'ship',
        local,
        isEmpty,
        verb: 'Shipped',
        place: `to ${store.label}`,
        notes,
        details: { hostChanged },
        ...aboutPreview(result, store, flags),
      },
      flags,
      io,
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Tells from the sources alone which packages are worth building, so that another team's outdated code is never built. */
function changedPackages({ config, session }: Checkout, ledger: Ledger, flags: Flags): { chosen: Descriptor[]; left: Outcome[] } {
  const [commitOf, compare] = [commitsAt(config.root), commitsIn(config.root)];
  const [chosen, left]: [Descriptor[], Outcome[]] = [[], []];
  for (const descriptor of session.project.packages.values()) {
    const { name, folder } = descriptor;
    const origin = { source: sourceOf(descriptor, session.project), commit: commitOf([folder]) };
    const live = liveRelease(ledger, name);
    const reason = objectionTo(ledger, { name, origin, intent: 'along' }, compare);
    if (origin.source === live?.origin?.source) left.push(outcomeOf(ledger, { name, id: liveId(ledger, name)! }));
    else if (reason && !flags.force)
      left.push({ name, status: 'skipped', reason, from: live?.entry?.version, fromRelease: liveId(ledger, name) });
    else chosen.push(descriptor);
  }
  return { chosen, left };
}

/** The live packages that the new host would break, as after an upgrade of a library, and whose very sources this checkout has. */
async function brokenByHost(store: Store, ledger: Ledger, built: Shipment, shipment: Shipment): Promise<string[]> {
  const { problems } = await publish(store, shipment, { dryRun: true });
  const broken = new Set(problems.flatMap((problem) => (problem.with === HOST ? problem.package : [])));
  const isLiveSource = (name: string, source?: string): boolean =>
    (liveRelease(ledger, name)?.origin?.source ?? source) === source;
  return built.packages.flatMap(({ name, origin }) => (broken.has(name) && isLiveSource(name, origin.source) ? name : []));
}

async function aboutHost(store: Store, ledger: Ledger, root: string): Promise<{ notes: string[]; hostChanged?: boolean }> {
  const live = liveRelease(ledger, HOST);
  const sources = live && (await readHostSources(store, live));
  const command = '"lading ship --host-only"';
  if (!sources)
    return {
      notes: [
        `The site does not know the sources of its host, so nothing shows whether the host has changed. ${command} ships it.`,
      ],
    };
  const changed = changedSources(root, sources);
  if (!changed.length) return { notes: ['The host has not changed.'], hostChanged: false };
  const more = changed.length > MAX_LISTED ? ` and ${changed.length - MAX_LISTED} more` : '';
  const files = `${changed.slice(0, MAX_LISTED).join(', ')}${more}`;
  return {
    notes: [
      `The host has changed too, and was not shipped: this checkout differs from the live host in ${files}. If this checkout is the newer, run ${command}.`,
    ],
    hostChanged: true,
  };
}
