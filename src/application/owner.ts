import { isLazy } from '../base/definition.ts';
import type { Lazy } from '../base/lazy.ts';
import { failure, PackageError, thrownBy } from '../base/errors.ts';
import { own } from '../base/records.ts';
import type { Scope } from '../base/scope.ts';
import { suggest } from '../base/suggest.ts';
import type { PackageDefinition } from './types.ts';

/** A package in the application, or the host, whose name is empty. */
export interface Owner {
  readonly name: string;
  readonly definition: PackageDefinition;
  readonly scope: Scope;
  /** Ends after the rest of `scope`, so a view's or controller's clean-up can still use a store. */
  readonly storeScope: Scope;
  readonly report: (error: unknown) => void;
  /** Each resolves when the controller's `init` has finished. */
  readonly controllers: Map<string, Promise<Started>>;
  readonly stores: Map<string, { store: unknown }>;
}

/** A controller whose `init` has finished. */
export interface Started {
  readonly instance: object;
  /** Runs its `launch`, the first time only. */
  launch(): unknown;
}

type Kind = keyof PackageDefinition;

type Member<K extends Kind> = NonNullable<PackageDefinition[K]>[string];

const mistake = ({ name }: Owner, text: string): Error =>
  name ? failure('registration', name, text) : new Error(`Application: ${text}`);

/** The controller, view or store of that name. The error for an unknown one lists those that exist. */
export function memberOf<K extends Kind>(owner: Owner, kind: K, key: string): Member<K> {
  const members = owner.definition[kind] ?? {};
  const member = own<unknown>(members, key);
  if (member) return member as Member<K>;
  const known = Object.keys(members);
  throw mistake(
    owner,
    `"${key}" is not among its ${kind} (${known.join(', ') || 'none'}).${suggest(key, known) || ' Define it, or correct the name.'}`,
  );
}

/** The class or function itself, fetched first if it is lazy. */
export async function resolveMember<K extends Kind>(
  owner: Owner,
  kind: K,
  key: string,
): Promise<Exclude<Member<K>, Lazy<unknown>>> {
  const member = memberOf(owner, kind, key);
  const value = isLazy(member) ? await fetchMember(owner, key, member) : member;
  const found = [value, (value as { default?: unknown } | undefined)?.default].find((one) => typeof one === 'function');
  if (found) return found as Exclude<Member<K>, Lazy<unknown>>;
  throw unusable(owner, kind, key);
}

/** Under the dev server a module throws its own error to `import()`. Here it is a package that has failed, and the error says which. */
async function fetchMember({ name }: Owner, key: string, member: Lazy<unknown>): Promise<unknown> {
  try {
    return await member.lazy();
  } catch (cause) {
    const isExplained = cause instanceof PackageError || (cause as Error | undefined)?.name === 'AbortError';
    throw isExplained || !name ? cause : thrownBy('evaluation', name, `the module of "${key}"`, cause);
  }
}

/** The error for a member of the wrong kind. */
export const unusable = (owner: Owner, kind: Kind, key: string): Error =>
  mistake(
    owner,
    `"${key}" is no ${kind === 'views' ? 'view. Give a function, or wrap a component in reactView() or vueView()' : 'class. Give one'}; a lazy module needs it as its default export.`,
  );

/** Splits `Auth:Sessions` into its package and its own name. A short name belongs to `caller`. */
export function locate(owners: ReadonlyMap<string, Owner>, caller: Owner, name: string): [Owner, string] {
  const colon = name.lastIndexOf(':');
  const owner = colon < 0 ? caller : owners.get(name.slice(0, colon));
  if (owner) return [owner, name.slice(colon + 1)];
  throw failure(
    'registration',
    name.slice(0, colon),
    `"${name}" was asked for, but it is not loaded (these are: ${[...owners.keys()].slice(1).join(', ') || 'none'}). Load or require it first.`,
  );
}
