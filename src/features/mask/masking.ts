import { say, type Messages } from '../../base/messages.ts';
import type { MaskOptions, MaskSetting } from '../types.ts';

/** One load's hold on a mask. */
export interface Cover {
  progress(fraction: number): void;
  lift(): void;
}

/** All that the loader knows of a mask: it goes up, shows progress and lifts. */
export type Masker = (options: MaskOptions, title: () => string, messages: () => Messages | null | undefined) => Cover;

/** A mask's status: its own `message`, or else the loader's. */
export const loadingText = ({ message }: MaskOptions, messages: Messages | null | undefined, title: string): string =>
  say(message ?? messages?.loading, `Loading ${title}…`, title);

/** The long form of a mask setting. */
export const maskOptions = (setting: MaskSetting | undefined): MaskOptions =>
  typeof setting === 'string' || (setting && 'nodeType' in setting) ? { target: setting } : setting || {};

/** After this long, a mask says that the load is slow. */
export const SLOW_MS = 5000;

export const slowText = (messages: Messages | null | undefined): string =>
  say(messages?.slow, 'This is taking longer than usual.');
