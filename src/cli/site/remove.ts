import { remove } from '../../publish/remove.ts';
import { HOST } from '../../publish/state/ledger.ts';
import { UsageError, type Flags, type Io } from '../terminal.ts';
import { widen } from './advice.ts';
import { openExisting, settingsOf } from './flags.ts';
import { removePreviewCommand } from './previews.ts';
import { advising, report, RUN_AGAIN } from './report.ts';

/** `lading remove`. Resolves to the exit code. */
export async function removeCommand(names: readonly string[], flags: Flags, io: Io): Promise<number> {
  if (flags.preview && names.length) throw new UsageError('a preview ends as a whole. Name either packages or --preview.');
  if (flags.preview) return removePreviewCommand(flags, io);
  if (!names.length) throw new UsageError('name the packages to remove.');
  const store = await openExisting(flags);
  let hasBegun = false;
  const removing = remove(store, names, { ...settingsOf(flags), onWriting: () => void (hasBegun = true) });
  const result = await advising(removing, () => (hasBegun ? RUN_AGAIN : undefined));
  const notes = flags.dryRun ? [] : ['"lading rollback" brings a package back, until it is pruned.'];
  const together = await widen(result, (wider) =>
    remove(
      store,
      wider.filter((name) => name !== HOST),
      { dryRun: true },
    ),
  );
  return report(result, { command: 'remove', together, verb: 'Removed', place: `from ${store.label}`, notes }, flags, io);
}
