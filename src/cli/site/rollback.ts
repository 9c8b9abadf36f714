import { rollBack } from '../../publish/rollback.ts';
import { HOST } from '../../publish/state/ledger.ts';
import { textsOf, UsageError, type Flags, type Io } from '../terminal.ts';
import { widen } from './advice.ts';
import { namesHost, openExisting, settingsOf } from './flags.ts';
import { advising, report } from './report.ts';

/** `lading rollback`. Resolves to the exit code. */
export async function rollbackCommand(packages: readonly string[], flags: Flags, io: Io): Promise<number> {
  const names = namesHost(flags, packages) ? [...packages, HOST] : packages;
  const releases = textsOf(flags.release);
  if (!names.length && !releases.length) throw new UsageError('name the packages to roll back, or give --host-only.');
  const store = await openExisting(flags);
  let chosen: readonly string[] = [];
  const rolling = rollBack(store, names, { ...settingsOf(flags), releases, onChosen: (ids) => void (chosen = ids) });
  const result = await advising(rolling, () => {
    const options = chosen.map((id) => `--release ${id}`).join(' ');
    return (
      options &&
      `The site is whole, and the rollback may have taken effect. To finish it without going further back, run the same command with ${options}`
    );
  });
  const together = await widen(result, (wider) => rollBack(store, wider, { releases, dryRun: true }));
  return report(result, { command: 'rollback', together, releases, verb: 'Rolled back', place: `in ${store.label}` }, flags, io);
}
