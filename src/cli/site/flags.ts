import type { ChangeSettings } from '../../publish/change.ts';
import { LEDGER_KEY } from '../../publish/state/ledger.ts';
import { MANIFEST_KEY, type Store } from '../../publish/store.ts';
import { openStore } from '../../publish/stores/open.ts';
import { textOf, textsOf, UsageError, type Flags } from '../terminal.ts';

export async function openTarget(flags: Flags): Promise<Store> {
  const target = textOf(flags.to);
  if (!target) throw new UsageError('name the site with --to: a folder, or s3://bucket/prefix.');
  if (/^(?!s3:)\w\w+:\/\//i.test(target))
    throw new UsageError('--to takes a folder or s3://bucket/prefix. For another store, set AWS_ENDPOINT_URL.');
  return openStore(target, { acl: textOf(flags.acl) });
}

/** Says that nothing has been published to the store, if that is so. */
export async function lackOfSite(store: Store): Promise<string | undefined> {
  // A bucket gives no cause when it refuses a HEAD request, so the command's own read reports the failure.
  const mayHave = (key: string): Promise<boolean> => store.has(key).catch(() => true);
  if ((await mayHave(MANIFEST_KEY)) || (await mayHave(LEDGER_KEY))) return undefined;
  return `${store.label} has no manifest. Check --to, or publish there first.`;
}

/** For the commands that make no site, so that a mistyped target is not taken for an empty one. */
export async function openExisting(flags: Flags): Promise<Store> {
  const store = await openTarget(flags);
  const lack = await lackOfSite(store);
  if (lack) throw new Error(lack);
  return store;
}

/** Throws if a package that the command names is also to be removed. */
export function refuseRemoving({ remove }: Flags, names: readonly string[]): void {
  const both = textsOf(remove).find((name) => names.includes(name));
  if (both !== undefined) throw new UsageError(`"${both}" is named both to go live and with --remove. Name it once.`);
}

export const settingsOf = (flags: Flags): ChangeSettings => ({ dryRun: !!flags.dryRun, force: !!flags.force });

/** Whether the command names the host. `names` are the packages that it names. */
export function namesHost({ hostOnly, withHost }: Flags, names: readonly string[]): boolean {
  if (hostOnly && withHost) throw new UsageError('give either --host-only or --with-host.');
  if (hostOnly && names.length) throw new UsageError(`--host-only takes no package. To add "${names[0]}", use --with-host.`);
  return !!(hostOnly || withHost);
}
