import { pairsOf } from '../../manifest/entry.ts';
import { matcherOf } from '../../manifest/wildcards.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { readContract } from '../contract.ts';
import { HOST, type Ledger } from '../state/ledger.ts';
import { livePackages, liveRelease, type Move } from '../state/lines.ts';
import { forEachAtOnce, type Store } from '../store.ts';
import { withLibraries } from './libraries.ts';

/** Reads into the ledger, in memory, the contracts of packages that were deployed by hand, as far as these moves concern them. */
export async function learnContracts(store: Store, ledger: Ledger, moves: readonly Move[]): Promise<void> {
  const isConcerned = concernOf(ledger, moves);
  const ids = new Set([...livePackages(ledger).values(), ...moves.flatMap(({ id }) => id ?? [])]);
  await forEachAtOnce(ids, async (id) => {
    const release = ledger.releases.get(id);
    if (!release?.entry || release.contract || !isConcerned(release.name, release.entry)) return;
    const contract = await readContract(release.name, release.entry, async (key) => (await store.read(key))?.bytes);
    ledger.releases.set(id, { ...release, contract: withLibraries(contract, liveRelease(ledger, HOST)?.description) });
  });
}

/** `a`, `a/b` and `a/b/c` for `a/b/c`: the packages of which it could be a part. */
const ownersOf = (source: string): string[] => source.split('/').map((_, index, parts) => parts.slice(0, index + 1).join('/'));

/** A change concerns the packages that it replaces, imports from, or is named by. A host concerns them all. */
function concernOf({ releases }: Ledger, moves: readonly Move[]): (name: string, entry: ManifestEntry) => boolean {
  const names = new Set(moves.map(({ name }) => name));
  const contracts = moves.map(({ id, release }) => (release ?? releases.get(id ?? ''))?.contract);
  const imported = new Set(contracts.flatMap((contract) => contract?.imports.flatMap(([source]) => ownersOf(source)) ?? []));
  const mentions = ({ requires, uses, exports }: ManifestEntry): string[] =>
    [requires, uses, ...Object.values(exports ?? {}).map((part) => part?.requires)].flatMap((list) =>
      pairsOf(list, '').map(([pattern]) => `${pattern}`),
    );
  const isChanged = (pattern: string): boolean =>
    pattern.includes('*') ? [...names].some(matcherOf(pattern)) : ownersOf(pattern).some((one) => names.has(one));
  return (name, entry) => names.has(HOST) || names.has(name) || imported.has(name) || mentions(entry).some(isChanged);
}
