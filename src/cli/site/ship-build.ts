// The builds of `lading ship`, which are made against the live site.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'vite';
import type { Descriptor } from '../../build/project/descriptor.ts';
import { shown } from '../../build/errors.ts';
import { HOST_FILE } from '../../build/host/host-file.ts';
import { LIVE_PLUGIN, type LiveRelease, type LiveSite } from '../../build/live/releases.ts';
import { contains, realPathOf } from '../../build/paths.ts';
import { readShipment } from '../../publish/read-build.ts';
import type { Shipment } from '../../publish/shipment.ts';
import type { Ledger } from '../../publish/state/ledger.ts';
import { hasBeenLive, liveId, liveRelease, previewedIds } from '../../publish/state/lines.ts';
import type { Site } from '../../publish/state/site.ts';
import { createSession, hasPage } from '../../vite/session.ts';
import { buildInto, type Opened } from '../build.ts';
import { inlineConfigOf, openProject } from '../open-project.ts';
import { startProgress, textOf, type Flags } from '../terminal.ts';

/** A checkout that is ready to be built. */
export interface Checkout extends Opened {
  /** Whether the host's sources are here too. */
  readonly hasHost: boolean;
  readonly warnings: string[];
}

/** Packages in another repository than their host are built against the site's `host.json`. `scratch` is a temporary folder. */
export async function openCheckout(flags: Flags, { hostFile }: Pick<Site, 'hostFile'>, scratch: string): Promise<Checkout> {
  const { config, options: own } = await openProject(flags);
  // Without the plugin, the page is another bundler's.
  const hasHost = hasPage(config) && !own.host && config.plugins.some(({ name }) => name === 'lading:build');
  const isAgainstSite = hostFile && !hasHost && (own.host || !own.autoShare || !!hostFile.kept);
  const options = isAgainstSite ? { ...own, host: path.join(scratch, 'live', HOST_FILE) } : own;
  if (isAgainstSite) {
    mkdirSync(path.dirname(options.host!));
    writeFileSync(options.host!, JSON.stringify(hostFile));
  }
  const session = createSession(options);
  await session.connect(config.root);
  return { config, options, session, hasHost, warnings: session.scan(config.root) };
}

/** Builds packages alone. The project's output folder stays as it is. */
export async function buildAlone(
  checkout: Checkout,
  chosen: readonly Descriptor[],
  site: Site,
  scratch: string,
): Promise<Shipment> {
  if (!chosen.length) return { packages: [] };
  const outDir = path.join(scratch, 'dist');
  const progress = startProgress('Built', chosen.length);
  const { warnings } = await buildInto(checkout, chosen, outDir, {
    isNamed: true,
    host: site.hostFile,
    neighbours: {
      classes: carriedClassesOf(site.ledger, chosen),
      exports: new Map(chosen.map(({ name }) => [name, Object.keys(liveRelease(site.ledger, name)?.entry?.exports ?? {})])),
    },
    onBuilt: ({ name }) => progress.step(name),
  }).finally(progress.end);
  checkout.warnings.push(...warnings);
  return readShipment(outDir);
}

/** Builds the whole application where `vite build` would, since plugins may count on that folder. `leaving` will not stay live. */
export async function buildWithHost(
  { config }: Checkout,
  leaving: readonly string[],
  site: Site,
  flags: Flags,
): Promise<Shipment> {
  const outDir = path.resolve(config.root, (config.environments.client ?? config).build.outDir);
  const [built, target] = [outDir, path.resolve(textOf(flags.to)!)].map(realPathOf) as [string, string];
  if (contains(built, target) || contains(target, built))
    throw new Error(`The host is built into ${shown(outDir)}, which would overwrite the site. Give --to a folder outside it.`);
  const api: LiveSite = {
    releases: releasesOf(site.ledger, new Set(leaving)),
    isHostOnly: !!flags.hostOnly,
    classes: site.hostFile?.utilities && [...new Set([...site.hostFile.utilities.classes, ...carriedClassesOf(site.ledger)])],
  };
  await build({ ...inlineConfigOf(flags), plugins: [{ name: LIVE_PLUGIN, api }] });
  return readShipment(outDir, { hasHost: true });
}

/** The utility classes that releases on the site have sheets of their own for. */
const carriedClassesOf = ({ releases }: Ledger, except: readonly Descriptor[] = []): string[] => [
  ...new Set(
    [...releases.values()].flatMap(({ name, contract }) =>
      except.some((one) => one.name === name) ? [] : (contract?.classes ?? []),
    ),
  ),
];

/** Every release that is live, or that a rollback or a rollout could make live. */
function releasesOf(ledger: Ledger, leaving: ReadonlySet<string>): LiveRelease[] {
  const previewed = new Set(previewedIds(ledger));
  return [...ledger.releases].flatMap(([id, release]) => {
    const { name, contract } = release;
    const isLive = id === liveId(ledger, name);
    if (!contract || !(isLive || hasBeenLive(release) || previewed.has(id))) return [];
    const { needs, needsByPart = { [name]: needs }, lazy, imports, exports, cargo, classes } = contract;
    return { name, isLive: isLive && !leaving.has(name), needs: needsByPart, lazy, imports, exports, cargo, classes };
  });
}
