import { prune } from '../../publish/prune.ts';
import { counted, printJson, startProgress, textOf, UsageError, type Flags, type Io } from '../terminal.ts';
import { lackOfSite, openTarget } from './flags.ts';
import { advising, RUN_AGAIN } from './report.ts';

const DEFAULT_DAYS = 30;

/** `lading prune`. */
export async function pruneCommand(flags: Flags, io: Io): Promise<void> {
  const given = textOf(flags.days) ?? `${DEFAULT_DAYS}`;
  if (!/^\d+(\.\d+)?$/.test(given)) throw new UsageError(`--days takes a number of days, not "${given}".`);
  const store = await openTarget(flags);
  // A scheduled prune may run before the first publish, and must not fail for that.
  const lack = await lackOfSite(store);
  if (lack) io.warn(lack);
  const dryRun = !!flags.dryRun;
  let progress: ReturnType<typeof startProgress> | undefined;
  const pruning = prune(store, {
    days: Number(given),
    dryRun,
    onStart: (count) => void (progress = startProgress('Removed', count)),
    onFile: (key) => progress?.step(key),
  });
  const removed = await advising(pruning, () => progress && RUN_AGAIN).finally(() => progress?.end());
  if (flags.json) return printJson({ ok: true, dryRun, removed }, io);
  if (dryRun) for (const key of removed) io.print(`  ${key}`);
  io.print(`${dryRun ? 'Would remove' : 'Removed'} ${counted(removed.length, 'file')} from ${store.label}.`);
}
