export { PackageBoundary, type PackageBoundaryProps } from './boundary.ts';
export { discoverRoutes, type DiscoverRoutesOptions } from './discover-routes.ts';
export { PackageFailure, type PackageFailureProps } from './failure.ts';
export { lazyRoute, type LazyRouteOptions } from './lazy-route.ts';
export { PackageSlot, type PackageSlotProps } from './package-slot.ts';
export { PackageView, type PackageViewProps } from './package-view.ts';
export { PackageProvider, type PackageProviderProps } from './provider.ts';
export { reactView, useViewContext } from './react-view.ts';
export { usePackage } from './use-package.ts';
