import type { Plugin } from 'vite';
import { checkVite } from '../build/vite-internals/vite-8.ts';
import { checkOptions, type LadingOptions } from './options.ts';
import { pluginsOf } from './plugins.ts';
import { createSession } from './session.ts';

export type { LadingOptions };

/** Builds each package on its own and writes `packages/manifest.json`. The dev server serves the same from source. */
export function lading(options: LadingOptions = {}): Plugin[] {
  checkVite();
  checkOptions(options);
  return pluginsOf(createSession(options));
}
