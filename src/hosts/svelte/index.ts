export { packageView, type PackageViewAction, type PackageViewOptions } from './package-view.ts';
export { getViewContext, svelteView } from './svelte-view.ts';
