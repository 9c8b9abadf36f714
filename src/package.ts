import { browserClock } from './browser/clock.ts';
import { offerToPage } from './browser/page-messages.ts';
import { rehearseWhenIdle } from './browser/rehearsal.ts';
import { browserTransport } from './browser/transport.ts';
import { assembleLoader, type Surroundings } from './features/loader.ts';
import type { Loader, LoaderOptions } from './features/types.ts';
import { mask } from './features/mask/mask.ts';

const page: Surroundings = { transport: browserTransport, clock: browserClock, masker: mask, onMessages: offerToPage };

/** Makes an independent loader. */
export function createLoader(options?: LoaderOptions): Loader {
  rehearseWhenIdle(page);
  return assembleLoader(page, options);
}

/** The default loader. Give it a manifest with `Package.configure`. */
export const Package: Loader = /* @__PURE__ */ createLoader();
