import { own } from '../../base/records.ts';
import { libraryOf, majorRange } from '../../build/project/libraries.ts';
import type { Contract } from '../contract.ts';
import type { HostInterface } from '../state/ledger.ts';

/** The version of each library that a host provides. */
export const versionsOf = ({ modules }: HostInterface): Map<string, string> =>
  new Map(Object.entries(modules).flatMap(([source, { version }]) => (version ? [[libraryOf(source), version] as const] : [])));

/** An older build does not say which versions it accepts, so it is taken to need the major versions of the host that it is with. */
export function withLibraries(contract: Contract, host: HostInterface | undefined): Contract {
  if (contract.libraries || !host) return contract;
  const sources = [...contract.needs.map(([source]) => source), ...contract.lazy];
  const ranges = sources.flatMap((source) => {
    const range = majorRange(own(host.modules, source)?.version);
    return range ? [[libraryOf(source), range] as const] : [];
  });
  return { ...contract, libraries: Object.fromEntries(ranges) };
}

/** The same code was built with two versions of a library, so it fits both. */
export function mergeLibraries(contract: Contract, known: Contract | undefined): Contract {
  const ranges = Object.entries(contract.libraries ?? {}).map(([library, range]) => {
    const alternatives = [own(known?.libraries, library) ?? range, range].flatMap((one) => one.split(' || '));
    return [library, [...new Set(alternatives)].join(' || ')] as const;
  });
  return { ...contract, libraries: contract.libraries ? Object.fromEntries(ranges) : known?.libraries };
}
