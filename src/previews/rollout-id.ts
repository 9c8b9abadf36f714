import { accept } from '../kernel/sources.ts';
import type { Kernel } from '../kernel/types.ts';
import { placeOf, SEED_KEY, stored } from './choose.ts';

/** Lets the host's own id decide the side of what is not loaded yet, and of later pages. Only a number made from it is stored. */
export function useRolloutId(kernel: Kernel, id: string): void {
  stored(SEED_KEY, (kernel.rolloutSeed = `${placeOf(id)}`));
  for (const source of kernel.sources) {
    const { written, isCopy, error } = source;
    if (written) accept(kernel, source, written);
    Object.assign(source, { isCopy, error });
  }
}
