import type { Catalog } from '../manifest/catalog.ts';
import type { PackageInPage } from './internals.ts';
import type { Loader, LoaderOptions } from './types.ts';

/**
 * What the code that shows views may read of a loader. `PackageView`, `usePackage` and their like are bundled into
 * packages, which meet hosts of every release. So this is part of format 1: change nothing, and rely on nothing more.
 */
export interface ViewAccess {
  readonly options: Readonly<LoaderOptions>;
  readonly units: ReadonlyMap<string, Pick<PackageInPage, 'entry' | 'registration'>>;
  readonly sources: { readonly catalog: Pick<Catalog, 'peek'> & Partial<Pick<Catalog, 'parentOf'>> };
}

export const VIEW_ACCESS = /* @__PURE__ */ Symbol.for('lading.state');

export const viewAccessOf = (loader: Loader): ViewAccess => Reflect.get(loader, VIEW_ACCESS) as ViewAccess;

/** What a person calls the package. */
export function titleOf(loader: Loader, name: string): string {
  const { catalog } = viewAccessOf(loader).sources;
  const owner = catalog.parentOf?.(name) ?? name;
  const title = catalog.peek(owner)?.meta?.title;
  return typeof title === 'string' ? title : owner;
}
