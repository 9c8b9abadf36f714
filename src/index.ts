export type { Router, RouterOptions } from './activation/router-types.ts';
export { createRouter } from './activation/router.ts';
export { prefetchRecent, type RecentOptions } from './activation/recent.ts';
export { bindSlot, type SlotOptions } from './activation/slot.ts';
export { bindTabs, type TabsOptions } from './activation/tabs.ts';
export { Application } from './application/application.ts';
export { definePackage } from './application/types.ts';
export type { ApplicationOptions, Context, Controller, PackageDefinition, Profile, Route, View } from './application/types.ts';
export { lazy, type Lazy } from './base/lazy.ts';
export { PackageError, type PackageErrorCode } from './base/errors.ts';
export type { Messages } from './base/messages.ts';
export { createLoader, Package } from './package.ts';
export { packageOf, type PackageRelease } from './package-of.ts';
export { discoverScreens, type ScreenRoute, type Screens } from './screens.ts';
export type {
  ApplicationAdapter,
  Contribution,
  Loader,
  LoaderEvent,
  LoaderOptions,
  LoadOptions,
  MaskOptions,
  PackageInfo,
  Packages,
  PackageStatus,
  Registration,
  Slots,
} from './features/types.ts';
export type { Manifest, ManifestEntry } from './manifest/schema.ts';
