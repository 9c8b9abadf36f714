import type { Exports } from '../base/definition.ts';
import type { Messages } from '../base/messages.ts';
import type { FileRequest } from '../kernel/request.ts';
import type { Transport } from '../kernel/transport.ts';
import type { Masker } from './mask/masking.ts';

/** A kernel's transport, with what the features need besides. */
export interface FullTransport extends Transport {
  /** The copy of a manifest that came with the page, if one did. */
  copyOf?(url: string): string | undefined;
  /** Downloads a plain module or a classic script without running it. */
  preloadScript(request: FileRequest, isModule: boolean): Promise<unknown>;
  /** Runs such a script once, and gives its exports if it is a module. `definesGlobal` makes a UMD script do so. */
  runScript(request: FileRequest, isModule: boolean, definesGlobal?: boolean): Promise<Exports>;
  /** Puts back the stylesheets that the host has taken out of the page. Gives a promise while any is on its way. */
  restoreSheets?(): Promise<unknown> | undefined;
  /** The global at a path such as `Acme.Charts`. */
  readGlobal(path: string): Exports | undefined;
  /** What relative URLs resolve against. */
  baseUrl(): string;
  /** Whether the user has asked to save data. */
  savesData(): boolean;
  /** Whether many requests can share one connection. */
  isMultiplexed(): boolean;
}

/** All of the world that the features touch. */
export interface Surroundings {
  readonly transport: FullTransport;
  readonly masker: Masker;
  whenIdle(action: () => void): void;
  /** Hears of new `messages`, on behalf of failure panels that know no loader. */
  readonly onMessages?: (messages: Messages) => void;
}
