import type { App } from 'vue';
import type { Loader } from '../../features/types.ts';
import { PackageBoundary } from './boundary.ts';
import { LOADER } from './injection.ts';
import { PackageSlot } from './package-slot.ts';
import { PackageView } from './package-view.ts';

/** The settings of `PackagePlugin`. */
export interface PackagePluginOptions {
  /** Default: `Package`. */
  loader?: Loader;
}

/** For `app.use`: chooses the application's loader, and registers `PackageView`, `PackageSlot` and `PackageBoundary` globally. */
export const PackagePlugin = {
  install(app: App, { loader }: PackagePluginOptions = {}): void {
    app
      .provide(LOADER, loader)
      .component('PackageView', PackageView)
      .component('PackageSlot', PackageSlot)
      .component('PackageBoundary', PackageBoundary);
  },
};

declare module 'vue' {
  interface GlobalComponents {
    PackageView: typeof PackageView;
    PackageSlot: typeof PackageSlot;
    PackageBoundary: typeof PackageBoundary;
  }
}
