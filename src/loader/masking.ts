import type { MaskOptions, MaskSetting } from './types.ts';

/** One load's hold on a mask. */
export interface Cover {
  progress(fraction: number): void;
  lift(): void;
}

/** All that the loader knows of a mask: it goes up, shows progress and lifts. */
export type Masker = (options: MaskOptions, title: () => string) => Cover;

/** The long form of a mask setting. */
export const maskOptions = (setting: MaskSetting | undefined): MaskOptions =>
  typeof setting === 'string' || (setting && 'nodeType' in setting) ? { target: setting } : setting || {};
