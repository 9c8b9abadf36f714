export { PackageBoundary } from './boundary.ts';
export { PackageSlot, type PackageSlotProps } from './package-slot.ts';
export { discoverRoutes, type DiscoverRoutesOptions } from './discover-routes.ts';
export { PackageView, routeComponent, type PackageViewProps, type RouteComponentOptions } from './package-view.ts';
export { PackagePlugin, type PackagePluginOptions } from './plugin.ts';
export { usePackage, type PackageState } from './use-package.ts';
export { useViewContext, vueView, type VueViewOptions } from './vue-view.ts';
