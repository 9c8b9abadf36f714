import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import { addRoute, createRouteTable } from '../../manifest/routes.ts';
import { holds, type Conditions } from '../../manifest/variants.ts';

interface Claim {
  readonly name: string;
  readonly when: Conditions;
}

/** Gives a function that records a package's route and names the earlier package that it clashes with. It throws on a malformed pattern. */
export function createRouteClaims(): (pattern: string, name: string, when?: Conditions) => string | undefined {
  const table = createRouteTable<Claim>();
  /** All claims of a pattern, by the first. */
  const groups = new Map<Claim, Claim[]>();
  return (pattern, name, when = {}) => {
    const claim = { name, when };
    const earlier = memo(groups, addRoute(table, pattern, claim) ?? claim, () => []);
    const rival = earlier.find((other) => other.name !== name && !areExclusive(other.when, when));
    earlier.push(claim);
    return rival?.name;
  };
}

/** Whether they want different values of one condition. Both ways are tried, since `de-CH` meets `de`. */
const areExclusive = (one: Conditions, other: Conditions): boolean =>
  Object.keys(one).some((key) => own(other, key) && !holds({ [key]: one[key] }, other) && !holds({ [key]: other[key] }, one));
