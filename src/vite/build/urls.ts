import type { ResolvedConfig } from 'vite';

/** The URL of a built file, as Vite would write it into a page or a script. Nothing where it is relative to that. */
export function builtUrlOf({ base, experimental }: ResolvedConfig, file: string, hostType: 'js' | 'html'): string | undefined {
  const hostId = hostType === 'html' ? 'index.html' : 'index.js';
  const rendered = experimental.renderBuiltUrl?.(file, { type: 'asset', hostId, hostType, ssr: false });
  if (rendered && typeof rendered === 'string') return rendered;
  // An address that is worked out in the browser leads to where the script itself came from.
  const isRelative = typeof rendered === 'object' ? !!(rendered.runtime ?? rendered.relative) : base === './';
  return isRelative ? undefined : base + file;
}
