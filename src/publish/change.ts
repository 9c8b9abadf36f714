// The one way in which a site changes: decide, check, commit to the ledger, serve.
import { randomUUID } from 'node:crypto';
import { decodeText } from '../manifest/decode.ts';
import { learnContracts } from './check/contracts.ts';
import { breachesOf, chooseForEarlierHosts } from './check/lineups.ts';
import type { Breach } from './check/review.ts';
import { keysOf } from './contract.ts';
import { outcomeOf, type Outcome } from './outcome.ts';
import { breachesOfPreview, settlePreviews } from './preview/check.ts';
import { stamped } from './state/copies.ts';
import { HOST, writeLedger, type Ledger, type Writer } from './state/ledger.ts';
import { applyMove, liveId, livePackages, liveRelease, type Move } from './state/lines.ts';
import { serve } from './state/serve.ts';
import { manifestFrom } from './state/served-manifest.ts';
import { inTurn, isManifestLost, parseManifest, type Site } from './state/site.ts';
import { forEachAtOnce, MANIFEST_KEY, type Store } from './store.ts';

/** No command runs for so long, so a writer of this age has been killed. */
const WRITER_MS = 24 * 3_600_000;

/** How a change is made. */
export interface ChangeSettings {
  /** Only checks. */
  readonly dryRun?: boolean;
  /** Goes ahead whatever the check finds. */
  readonly force?: boolean;
  /** Called once the check has passed, before anything is written. */
  onWriting?(): void;
}

/** What a command wants of the site as it now is. */
export interface Decision {
  readonly moves: readonly Move[];
  /** What it reports besides the moves. */
  readonly others?: readonly Outcome[];
  /** Reasons to refuse it, besides what the moves would break. */
  readonly refusals?: readonly Breach[];
  /** The preview that `amend` makes or widens, which is checked as its moves would be. */
  readonly preview?: { readonly name: string; readonly moves: readonly Move[] };
  /** Runs once the check has passed. Resolves to false if the site has to be read again before the change is made. */
  prepare?(): Promise<boolean>;
  /** Makes further changes to the ledger that is about to be written. */
  amend?(ledger: Ledger): void;
}

/** What came of a change. */
export interface Result {
  /** False for a refusal, which changes nothing. */
  readonly ok: boolean;
  readonly problems: readonly Breach[];
  readonly packages: readonly Outcome[];
  readonly hostRelease?: Outcome;
  /** The preview that the command has made or widened. */
  readonly preview?: { readonly name: string; readonly percent: number; readonly packages: readonly string[] };
  readonly warnings: readonly string[];
  /** The keys of the files that it wrote, other than the manifest and Lading's own. */
  readonly written: readonly string[];
}

/** Wherever this stops, the site is whole. Once the ledger is written the change stands, and the next command serves it if this one cannot. */
export async function changeSite(
  store: Store,
  decide: (site: Site) => Promise<Decision>,
  { dryRun, force, onWriting }: ChangeSettings,
): Promise<Result> {
  const token = randomUUID();
  const written: string[] = [];
  let result: Result;
  const isCommitted = await inTurn(store, async (site) => {
    const { ledger, stored } = site;
    // The write took effect, but its answer was lost.
    if (ledger.writers.some((writer) => writer.token === token)) return true;
    const warnings = await mend(store, site);
    const decision = await decide(site);
    const { moves, preview } = decision;
    if (site.hostDamage && !force && !liveRelease(ledger, HOST)?.description && !moves.some(({ name }) => name === HOST))
      throw site.hostDamage;
    await learnContracts(store, ledger, [...moves, ...(preview?.moves ?? [])]);

    const next = ledgerAfter(ledger, decision);
    const changed = moves.map(({ name }) => name).filter((name) => name !== HOST);
    const problems = [
      ...(decision.refusals ?? []),
      ...breachesOf(ledger, next, changed),
      ...(preview ? breachesOfPreview(next, preview.name) : []),
    ];
    const made = preview && next.previews.get(preview.name);
    const outcomes = [...moves.map((move) => outcomeOf(ledger, move)), ...(decision.others ?? [])];
    result = {
      ok: !!force || !problems.length,
      problems,
      packages: outcomes.filter(({ name }) => name !== HOST),
      hostRelease: outcomes.find(({ name }) => name === HOST),
      preview: made && { name: preview.name, percent: made.percent, packages: Object.keys(made.releases) },
      warnings,
      written,
    };
    if (!result.ok) return false;
    chooseForEarlierHosts(ledger, next);
    warnings.push(...settlePreviews(ledger, next, preview?.name), ...checkManifest(store, site, next));
    if (dryRun || (!moves.length && !next.pending.size)) return false;
    onWriting?.();
    if (decision.prepare && !(await decision.prepare())) return undefined;
    next.writers.push(writerOf(token, moves));
    return (await writeLedger(store, next, stored.ledger)) || undefined;
  });
  if (isCommitted) await serve(store, token, (key) => written.push(key));
  return result!;
}

function ledgerAfter(ledger: Ledger, { moves, amend }: Decision): Ledger {
  const next = structuredClone(ledger);
  const now = new Date().toISOString();
  next.revision++;
  next.writers = next.writers.filter(({ since }) => Date.now() - Date.parse(since) < WRITER_MS);
  for (const move of moves) {
    const { name, id, release } = move;
    // The files with fixed names of a release that is live already are put right, in case somebody has changed them.
    if (id !== (liveId(ledger, name) ?? null) || Object.keys(release?.fixed ?? {}).length) next.pending.add(name);
    applyMove(next, move, now);
  }
  amend?.(next);
  return next;
}

function writerOf(token: string, moves: readonly Move[]): Writer {
  const rolledBack = moves.flatMap(({ name, id, isRollback }) => (isRollback && id ? [[name, id] as const] : []));
  return { token, since: new Date().toISOString(), rolledBack: rolledBack.length ? Object.fromEntries(rolledBack) : undefined };
}

/** Marks for serving, in memory, what the site has lost and the ledger can bring back. Resolves to warnings. */
async function mend(store: Store, site: Site): Promise<string[]> {
  const { ledger } = site;
  const warnings = [];
  if (ledger.pending.size) {
    const names = [...ledger.pending].map((name) => (name === HOST ? 'the host' : `"${name}"`));
    warnings.push(`Another command has not finished its change to ${names.join(', ')}. The next change to the site finishes it.`);
  }
  if (isManifestLost(site)) {
    warnings.push(`${MANIFEST_KEY} is missing from ${store.label}. The next change writes it again, from the ledger.`);
    await forEachAtOnce(livePackages(ledger), async ([name, id]) => {
      const [key] = keysOf(ledger.releases.get(id)?.entry ?? {});
      if (key && !(await store.has(key))) ledger.lines.delete(name);
      else ledger.pending.add(name);
    });
  }
  if ((site.hostDamage || isManifestLost(site)) && liveRelease(ledger, HOST)?.fixed) ledger.pending.add(HOST);
  return warnings;
}

/** Throws if browsers would reject the manifest. Returns warnings. */
function checkManifest({ label }: Store, site: Site, next: Ledger): string[] {
  const text = JSON.stringify(manifestFrom(next, site.manifest));
  try {
    parseManifest(stamped(Buffer.from(text), next.revision), MANIFEST_KEY);
  } catch (cause) {
    const [reason] = (cause as Error).message.split(' Correct ');
    const advice = 'Make the entries smaller, remove packages or previews, or prune earlier hosts.';
    throw new Error(
      `Browsers would reject the manifest of ${label} after this change. ${reason} Nothing was changed. ${advice}`,
      {
        cause,
      },
    );
  }
  if (!site.stored.manifest || text === JSON.stringify(site.manifest)) return [];
  try {
    JSON.parse(decodeText(site.stored.manifest.bytes));
    return [];
  } catch {
    return [`The manifest in ${label} is rewritten as plain JSON, so its comments are lost. Keep notes in an entry's "meta".`];
  }
}
