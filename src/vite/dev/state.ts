import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ViteDevServer } from 'vite';
import { memo } from '../../base/memo.ts';
import type { BuiltPackage } from '../../build/built-package.ts';
import type { Descriptor } from '../../build/project/descriptor.ts';
import { sharedLibraryOf } from '../../build/compile/imports.ts';
import { sharedWith } from '../../build/compile/provider.ts';
import { installedVersion } from '../../build/project/libraries.ts';
import { isUnderTest, nameOf } from './urls.ts';
import type { Session } from '../session.ts';

/** How the dev server provides a package whose sources are here. */
export type Supply = 'source' | 'built' | 'deployed';

/** What the parts of the dev server share. */
export interface DevState {
  readonly session: Session;
  root: string;
  /** Rises when a package has to run afresh for a reason that Vite does not know. It is part of its URLs. */
  readonly revisions: Map<string, number>;
  /** The last good build of each package that is supplied built. */
  readonly built: Map<string, BuiltPackage>;
  /** Why imports were refused. Each has a module, by its index. */
  readonly refusals: unknown[];
  supplyOf(descriptor: Descriptor): Supply;
  /** The package whose stylesheet a module is. */
  styleOwnerOf(id: string): Descriptor | undefined;
  /** Whether the project has no page of its own. */
  needsHost(): boolean;
}

export function createDevState(session: Session): DevState {
  const supplies = new WeakMap<Descriptor, Supply>();

  /** Vite's dev server has one version of each library, so a package that needs another is built. */
  function hasOwnVersion(descriptor: Descriptor): boolean {
    const shared = sharedWith(session.project, descriptor);
    const differs = (library: string): boolean => {
      const [own, hosts] = [descriptor.folder, state.root].map((folder) => installedVersion(folder, library));
      return !!own && !!hosts && own !== hosts;
    };
    const libraries = [...descriptor.ownLibraries, ...Object.keys(descriptor.dependencies)];
    return libraries.some((library) => !sharedLibraryOf(shared, library) && differs(library));
  }

  const state: DevState = {
    session,
    root: '',
    revisions: new Map(),
    built: new Map(),
    refusals: [],
    supplyOf: (descriptor) =>
      memo(supplies, descriptor, () => {
        const { deployed, fromSource } = session.options;
        if (isUnderTest() || descriptor.listed.included) return 'source';
        if (deployed && fromSource && !fromSource.includes(descriptor.name)) return 'deployed';
        return hasOwnVersion(descriptor) ? 'built' : 'source';
      }),
    styleOwnerOf(id) {
      const [, slug] = /[?&]lading=([^&]+)/.exec(id) ?? [];
      const owner = slug ? session.project.packages.get(nameOf(slug)) : session.project.ownerOf(id);
      return owner?.listed.included ? undefined : owner;
    },
    needsHost: () => !isUnderTest() && !existsSync(path.join(state.root, 'index.html')),
  };
  return state;
}

/** Shows a fault in the terminal and over the page. The server goes on with what it had. */
export function showError({ config, environments }: ViteDevServer, error: unknown): void {
  const { message } = error as Error;
  config.logger.error(message, { timestamp: true });
  environments.client.hot.send({ type: 'error', err: { message, stack: '', plugin: 'lading' } });
}
