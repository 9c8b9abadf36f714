// The rules for releases that were built against one host, and for those that carry code.
import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import { namesIn, type Need } from '../../build/format/needs.ts';
import { idOfClasses, lackOf } from '../../build/host/host-file.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Contract } from '../contract.ts';
import type { HostInterface } from '../state/ledger.ts';

const isBuiltFor = (host: HostInterface, contract: Contract | undefined): boolean => !!host.id && contract?.builtFor === host.id;

/** What neither the host nor the release's own cargo would provide, in words. */
export function unmetBy(host: HostInterface, contract: Contract | undefined, needs: readonly Need[]): string[] {
  if (isBuiltFor(host, contract)) return [];
  const { cargo } = contract ?? {};
  // An earlier Lading's loader would run the carried code in any case.
  if (cargo && !host.accepts) return ['a loader that can run what it carries'];
  const modules = { ...host.modules };
  for (const need of cargo && host.accepts!.includes(cargo.id) ? cargo.provides : []) {
    const before = own(modules, need[0]);
    modules[need[0]] = { names: [...(before?.names ?? []), ...(namesIn(need) ?? [])], whole: before?.whole || !namesIn(need) };
  }
  return needs.flatMap((need) => lackOf(modules, need));
}

/** Each is the end of a sentence about the package. */
export function otherFaultsWith(
  host: HostInterface,
  name: string,
  entry: ManifestEntry,
  contract: Contract | undefined,
): string[] {
  const classes = isBuiltFor(host, contract) ? [] : (contract?.classes ?? []);
  const lacksClasses = classes.length > 0 && !host.accepts?.includes(idOfClasses(classes));
  // Of an earlier Lading's release, only the exports are known.
  const scripts = contract?.scripts ?? Object.keys(entry.exports ?? {});
  const doubled = own(host.held, name)?.filter((key) => scripts.includes(key)) ?? [];
  return [
    ...(lacksClasses ? [`has utility classes such as "${classes[0]}", which were made for another host`] : []),
    ...doubled.map((key) => `has its own copy of ${key}, which the host would have too`),
  ];
}

/** Packages share what they carry only if they have the same source of it. */
export function rivalCargoes(
  host: HostInterface,
  names: readonly string[],
  contractOf: (name: string) => Contract | undefined,
  changed: readonly string[],
): { package: string; message: string; with: string }[] {
  const carriers = new Map<string, readonly [name: string, source: string]>();
  // The one that is being shipped is the second.
  const ordered = [...names.filter((name) => !changed.includes(name)), ...names.filter((name) => changed.includes(name))];
  return ordered.flatMap((name) => {
    const { cargo } = contractOf(name) ?? {};
    const isRun = cargo?.provides.some((need) => lackOf(host.modules, need).length);
    return Object.keys(isRun ? cargo!.state : {}).flatMap((source) => {
      const file = source.replace(/^\w+:|#\w+$/g, '');
      const [first, its] = memo(carriers, file, () => [name, source] as const);
      const message = `Package "${name}" carries another version of "${file}" than "${first}" does, and the two would not share its state. Install one version of it, or run "lading ship ${name} --with-host".`;
      return its === source || first === name ? [] : { package: name, message, with: first };
    });
  });
}
