import { askerOf } from '../kernel/imports.ts';
import { persist } from '../kernel/retry.ts';
import type { Kernel } from '../kernel/types.ts';
import { choosePreviews } from './choose.ts';

/** What the badge's file exports as its default. Sites store that file, so add to this, but change nothing. */
export type ShowBadge = (name: string, options: object) => void;

/** Makes a kernel follow previews and rollouts. The badge is a file of the site, so that no host carries it. */
export function withPreviews(kernel: Kernel): Kernel {
  kernel.previewsIn = ({ packages, base }) => {
    const [chosen, asked] = choosePreviews(packages, kernel.hostId, kernel.rolloutSeed);
    if (asked)
      persist(kernel, async (tries) =>
        kernel.transport.fetchBundle({
          ...askerOf(kernel, undefined, tries),
          ...asked.badge,
          url: new URL(`./${asked.badge.url}`, base).href,
        }),
      ).then((file) => (file.default as unknown as ShowBadge)(asked.name, kernel.options), console.error);
    return chosen;
  };
  return kernel;
}
