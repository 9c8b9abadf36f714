import path from 'node:path';
import { openFolder } from '../publish/stores/folder-store.ts';
import { prune } from '../publish/prune.ts';
import { publish, type Result } from '../publish/publish.ts';
import { rollBack } from '../publish/rollback.ts';
import { readShipment } from '../publish/read-build.ts';
import { liveId, readSite } from '../publish/site.ts';
import type { Store } from '../publish/store.ts';
import { counted, printJson, startProgress, textOf, UsageError, type Flags, type Io } from './terminal.ts';

const DEFAULT_DAYS = 30;

async function openTarget(flags: Flags): Promise<Store> {
  const target = textOf(flags.to);
  if (!target) throw new UsageError('name the site with --to: a folder, or s3://bucket/prefix.');
  if (/^s3:/i.test(target)) return (await import('../publish/stores/s3-store.ts')).openS3(target);
  if (/^\w+:\/\//.test(target))
    throw new UsageError('--to takes a folder or s3://bucket/prefix. For another store, set AWS_ENDPOINT_URL.');
  return openFolder(path.resolve(target));
}

const settingsOf = (flags: Flags): { dryRun: boolean; force: boolean } => ({ dryRun: !!flags.dryRun, force: !!flags.force });

/** `lading publish`. Resolves to the exit code. */
export async function publishCommand([dist = 'dist', extra]: readonly string[], flags: Flags, io: Io): Promise<number> {
  if (extra !== undefined) throw new UsageError(`"${extra}" is one argument too many. Name one output folder.`);
  const store = await openTarget(flags);
  const shipment = await readShipment(path.resolve(dist));
  const count = [...shipment.packages, ...(shipment.host ? [shipment.host] : [])].reduce(
    (sum, { files }) => sum + files.length,
    0,
  );
  const progress = startProgress('Published', count);
  const result = await publish(store, shipment, { ...settingsOf(flags), onFile: progress.step }).finally(progress.end);
  const what = `${counted(result.packages.length, 'package')}${shipment.host ? ' and the host' : ''}`;
  const summary = `Published ${what} to ${store.label}: ${counted(result.uploaded, 'new file')}.`;
  return report(
    { ...result, host: !!shipment.host },
    summary,
    'Publish what must change together in one step, or keep what they need.',
    flags,
    io,
  );
}

/** `lading rollback`. Resolves to the exit code. */
export async function rollbackCommand(names: readonly string[], flags: Flags, io: Io): Promise<number> {
  if (!names.length) throw new UsageError('name the packages to roll back.');
  const store = await openTarget(flags);
  const result = await rollBack(store, names, settingsOf(flags));
  const summary = `Rolled back ${counted(result.packages.length, 'package')} in ${store.label}.`;
  return report(result, summary, 'Roll those packages back in the same command.', flags, io);
}

function report(result: Result & { host?: boolean }, summary: string, advice: string, flags: Flags, io: Io): number {
  const { ok, problems, packages } = result;
  if (flags.json) printJson({ ...result, dryRun: !!flags.dryRun }, io);
  else if (!ok) io.warn([...problems.map(({ message }) => message), `Refused: nothing was changed. ${advice}`].join('\n'));
  else {
    for (const { message } of problems) io.warn(`warning: ${message}`);
    for (const { name, status, from = 'no version', version = 'no version' } of packages)
      if (status !== 'unchanged') io.print(`  ${name}  ${status === 'added' ? 'new' : from} → ${version}`);
    io.print(flags.dryRun ? 'Checked. Nothing was changed.' : summary);
  }
  return ok ? 0 : 1;
}

/** `lading releases`. */
export async function releasesCommand(names: readonly string[], flags: Flags, io: Io): Promise<void> {
  const store = await openTarget(flags);
  const site = await readSite(store);
  if (!site.stored.manifest) throw new Error(`${store.label} has no manifest. Check --to, or publish there first.`);
  const live = Object.entries(site.manifest.packages).map(([name, entry]) => {
    const id = liveId(site, name)!;
    return {
      name,
      id,
      version: entry?.version,
      live: true,
      publishedAt: site.ledger.releases[id]?.publishedAt,
      replacedAt: undefined,
    };
  });
  const earlier = Object.entries(site.ledger.releases)
    .filter(([id, { name, replacedAt }]) => name && replacedAt && liveId(site, name) !== id)
    .map(([id, { name, entry, publishedAt, replacedAt }]) => ({
      name,
      id,
      version: entry?.version,
      live: false,
      publishedAt,
      replacedAt,
    }))
    .sort((one, other) => other.replacedAt!.localeCompare(one.replacedAt!));
  const releases = [...live, ...earlier]
    .filter(({ name }) => !names.length || names.includes(name))
    .sort((one, other) => one.name.localeCompare(other.name));
  if (flags.json) return printJson({ ok: true, releases }, io);
  const width = releases.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const shortly = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;
  for (const { name, id, version = '', publishedAt, replacedAt } of releases) {
    const state = replacedAt
      ? `was live until ${shortly(replacedAt)}`
      : publishedAt
        ? `live since ${shortly(publishedAt)}`
        : 'live, deployed by hand';
    io.print(`${name.padEnd(width)}  ${version.padEnd(10)}  ${id.slice(0, 8)}  ${state}`);
  }
}

/** `lading prune`. */
export async function pruneCommand(flags: Flags, io: Io): Promise<void> {
  const given = textOf(flags.days) ?? `${DEFAULT_DAYS}`;
  if (!/^\d+(\.\d+)?$/.test(given)) throw new UsageError(`--days takes a number of days, not "${given}".`);
  const store = await openTarget(flags);
  const dryRun = !!flags.dryRun;
  let progress: ReturnType<typeof startProgress> | undefined;
  const removed = await prune(store, {
    days: Number(given),
    dryRun,
    onStart: (count) => void (progress = startProgress('Removed', count)),
    onFile: (key) => progress?.step(key),
  }).finally(() => progress?.end());
  if (flags.json) return printJson({ ok: true, dryRun, removed }, io);
  if (dryRun) for (const key of removed) io.print(`  ${key}`);
  io.print(`${dryRun ? 'Would remove' : 'Removed'} ${counted(removed.length, 'file')} from ${store.label}.`);
}
