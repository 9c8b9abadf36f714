// What a built package needs, and a built host does not provide.
import type { BuiltPackage } from '../built-package.ts';
import { about } from '../errors.ts';
import type { Need } from '../format/needs.ts';
import { lackOf, type HostFile } from './host-file.ts';

/** Warns of what would be a `version-mismatch` in the host that the file describes. */
export function unmetNeeds(host: HostFile, built: readonly BuiltPackage[]): string[] {
  return built.flatMap((one) => {
    const lacking = one.contract.builtFor ? [] : lacksOf(host, one);
    const text = `it needs ${lacking.join(', ')}, which the built host does not provide. It will fail there with version-mismatch. Build and deploy the host too.`;
    return lacking.length ? about(one.name, undefined, text) : [];
  });
}

/** What a host lacks of a package's needs, or of those from one module. */
export function lacksOf({ modules }: Pick<HostFile, 'modules'>, { needs, lazyNeeds }: BuiltPackage, only?: string): string[] {
  const all = [...[...needs.values()].flat(), ...lazyNeeds.map((source): Need => [source, [], true])];
  return [...new Set(all.filter(([source]) => !only || source === only).flatMap((need) => lackOf(modules, need)))];
}
