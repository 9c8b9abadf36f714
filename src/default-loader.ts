import { browserClock } from './browser/clock.ts';
import { offerToPage } from './browser/page-messages.ts';
import { browserTransport } from './browser/transport.ts';
import { assembleLoader } from './loader/loader.ts';
import type { Loader, LoaderOptions } from './loader/types.ts';
import { mask } from './mask/mask.ts';

/** Makes an independent loader. */
export const createLoader = (options?: LoaderOptions): Loader =>
  assembleLoader({ transport: browserTransport, clock: browserClock, masker: mask, onMessages: offerToPage }, options);

/** The default loader. Give it a manifest with `Package.configure`. */
export const Package: Loader = /* @__PURE__ */ createLoader();
