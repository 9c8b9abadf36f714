import { createKernel } from '../kernel/kernel.ts';
import type { Kernel } from '../kernel/types.ts';
import { withPreviews } from '../previews/in-page.ts';
import { browserClock } from './clock.ts';
import { browserTransport } from './transport.ts';

export const browserKernel = (): Kernel => withPreviews(createKernel(browserTransport, browserClock));

/** The kernel under an adopted `import()`, and under `Package`. So each sees what the other has loaded. */
export const pageKernel: Kernel = /* @__PURE__ */ browserKernel();
