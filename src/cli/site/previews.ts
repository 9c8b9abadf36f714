// The commands' part in previews and rollouts.
import { readFileSync } from 'node:fs';
import type { Result } from '../../publish/change.ts';
import { endPreviews, rollOut } from '../../publish/preview/rollout.ts';
import type { PreviewRequest } from '../../publish/preview/ship.ts';
import { refuseBadName } from '../../publish/preview/state.ts';
import type { Store } from '../../publish/store.ts';
import { counted, textOf, textsOf, UsageError, type Flags, type Io } from '../terminal.ts';
import { commitsIn } from './commits.ts';
import { openExisting, settingsOf } from './flags.ts';
import { advising, report, RUN_AGAIN, type Report } from './report.ts';

/** The name that `--preview` gives, if it is there. Throws if the other options do not go with it. */
export function previewNameOf({ preview, hostOnly, withHost, remove }: Flags): string | undefined {
  const name = textOf(preview);
  if (name === undefined) return undefined;
  if (hostOnly || withHost || remove)
    throw new UsageError('a preview holds packages alone, so --preview goes with none of --host-only, --with-host and --remove.');
  try {
    refuseBadName(name);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
  return name;
}

export function previewRequestOf(flags: Flags): PreviewRequest | undefined {
  const name = previewNameOf(flags);
  if (name === undefined) return undefined;
  const code = readFileSync(new URL('../../previews/badge.js', import.meta.url), 'utf8');
  return { name, badge: Buffer.from(code.replace(/^\/\/# sourceMappingURL=.*/m, '')) };
}

/** What `ship` and `publish` say differently when they make a preview. */
export function aboutPreview({ ok, preview }: Result, store: Store, flags: Flags): Partial<Report> {
  const name = previewNameOf(flags);
  if (name === undefined) return {};
  const share = preview?.percent ? `, and ${preview.percent}% of browsers get it` : '';
  const summary = preview
    ? `The preview "${name}" on ${store.label} has ${counted(preview.packages.length, 'package')}${share}. What is live has not changed.`
    : `Nothing differs from what is live, so ${store.label} has no preview "${name}".`;
  const next = `Open the site with ?lading-preview=${name} to see it. "lading rollout ${name} --percent 100" makes it live.`;
  return { preview: name, summary, hints: ok && preview && !flags.dryRun ? [next] : [] };
}

/** `lading rollout`. Resolves to the exit code. */
export async function rolloutCommand(name: string, flags: Flags, io: Io): Promise<number> {
  const given = textOf(flags.percent);
  if (given === undefined) throw new UsageError('say which share of browsers gets the preview, as in --percent 10.');
  const percent = /^\d+(\.\d+)?%?$/.test(given) ? parseFloat(given) : NaN;
  if (!(percent <= 100)) throw new UsageError(`--percent takes a number from 0 to 100, not "${given}".`);
  const store = await openExisting(flags);
  let hasBegun = false;
  const settings = { ...settingsOf(flags), compareCommits: commitsIn(process.cwd()), onWriting: () => void (hasBegun = true) };
  const result = await advising(rollOut(store, name, percent, settings), () => (hasBegun ? RUN_AGAIN : undefined));
  const summary =
    percent === 100
      ? `The preview "${name}" is live on ${store.label}, and has ended. "lading rollback" takes its packages back.`
      : `${percent}% of browsers get the preview "${name}" on ${store.label}, from their next load.`;
  return report(result, { command: 'rollout', preview: name, summary, details: { percent } }, flags, io);
}

/** `lading remove --preview`. Resolves to the exit code. */
export async function removePreviewCommand(flags: Flags, io: Io): Promise<number> {
  const names = textsOf(flags.preview);
  const store = await openExisting(flags);
  let hasBegun = false;
  const ending = endPreviews(store, names, { ...settingsOf(flags), onWriting: () => void (hasBegun = true) });
  const result = await advising(ending, () => (hasBegun ? RUN_AGAIN : undefined));
  const summary = names.map((name) => `The preview "${name}" on ${store.label} has ended.`).join('\n');
  return report(result, { command: 'remove', summary }, flags, io);
}
