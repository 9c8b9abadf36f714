import type { ChangeSettings } from '../../publish/change.ts';
import type { Store } from '../../publish/store.ts';
import { openStore } from '../../publish/stores/open.ts';
import { textOf, UsageError, type Flags } from '../terminal.ts';

export async function openTarget(flags: Flags): Promise<Store> {
  const target = textOf(flags.to);
  if (!target) throw new UsageError('name the site with --to: a folder, or s3://bucket/prefix.');
  if (/^(?!s3:)\w\w+:\/\//i.test(target))
    throw new UsageError('--to takes a folder or s3://bucket/prefix. For another store, set AWS_ENDPOINT_URL.');
  return openStore(target, { acl: textOf(flags.acl) });
}

export const settingsOf = (flags: Flags): ChangeSettings => ({ dryRun: !!flags.dryRun, force: !!flags.force });

/** Whether the command names the host. `names` are the packages that it names. */
export function namesHost({ hostOnly, withHost }: Flags, names: readonly string[]): boolean {
  if (hostOnly && withHost) throw new UsageError('give either --host-only or --with-host.');
  if (hostOnly && names.length) throw new UsageError(`--host-only takes no package. To add "${names[0]}", use --with-host.`);
  return !!(hostOnly || withHost);
}
