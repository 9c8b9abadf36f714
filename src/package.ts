import { browserKernel, pageKernel } from './browser/page-kernel.ts';
import { retrySignedUrls } from './browser/signed-urls.ts';
import { addFeatures } from './features/loader.ts';
import { page } from './features/page.ts';
import type { Loader, LoaderOptions } from './features/types.ts';
import type { Kernel } from './kernel/types.ts';

function loaderOn(kernel: Kernel, options?: LoaderOptions): Loader {
  retrySignedUrls();
  return addFeatures(kernel, page(), options);
}

/** Makes an independent loader. */
export function createLoader(options?: LoaderOptions): Loader {
  return loaderOn(browserKernel(), options);
}

/** The default loader. Give it a manifest with `Package.configure`. */
export const Package: Loader = /* @__PURE__ */ loaderOn(pageKernel);
