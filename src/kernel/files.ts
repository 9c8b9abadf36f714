import type { Clock } from '../base/clock.ts';
import { memo } from '../base/memo.ts';
import { until } from '../base/waiting.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Reporter } from '../features/reporter.ts';
import type { FileRequest, NetworkOptions, Timed } from './request.ts';
import type { Sources } from './sources.ts';
import type { Place, StagedSheet, Transport } from './transport.ts';

/** A stylesheet in the page, applied or only downloaded. */
export interface Sheet {
  readonly staged: Promise<StagedSheet>;
  /** Rejects `staged`, if it is pending. */
  remove(reason?: unknown): void;
}

/** The way to the files of one package or export. */
export interface Files {
  readonly transport: Transport;
  /** For the deadlines of its other work. */
  readonly timed: Timed;
  request(asset: Asset): FileRequest;
  /** Downloads a sheet once, for a prefetch and for the load after it. */
  sheet(asset: Asset, place: Place): Sheet;
}

/** With `low`, the requests are those of a prefetch. `isRunning` tells when no other build can take this one's place. */
export type FilesOf = (entry: Entry, low?: boolean, isRunning?: () => boolean) => Files;

export function createFiles(options: NetworkOptions, clock: Clock, sources: Sources, { emit }: Reporter): FilesOf {
  const sheets = new Map<string, Sheet>();

  return (entry, low, isRunning) => {
    const { name } = entry.parent ?? entry;
    const transport = sources.transportOf(name);
    const timed = { options, clock, package: name };
    const hasComeBack = sources.wasReplaced(entry);

    function request(asset: Asset): FileRequest {
      const since = clock.tick();
      return {
        ...asset,
        ...timed,
        low,
        version: entry.version,
        isOnline: transport.isOnline,
        onRetry: (error, attempt) => emit({ type: 'retry', package: name, attempt, error }),
        isReplaced: () => sources.recheck(entry, since),
        // A build that has just been replaced gives way to the new one, unless it runs, or has given way before.
        mayBeRolling: () => hasComeBack || (sources.isReplaced(entry) ? !!isRunning?.() : sources.hasChanged(entry)),
        reread: () => sources.lookAgain(entry),
      };
    }

    function sheet(asset: Asset, place: Place): Sheet {
      const key = JSON.stringify([name, entry.version, asset.url, asset.integrity]);
      return memo(sheets, key, () => {
        const controller = new AbortController();
        const { signal } = controller;
        const staged = until(transport.stageSheet({ ...request(asset), signal }, place), signal);
        const remove = (reason?: unknown): void => {
          if (!signal.aborted) sheets.delete(key);
          controller.abort(reason);
        };
        staged.catch(remove);
        return { staged, remove };
      });
    }

    return { transport, timed, request, sheet };
  };
}
