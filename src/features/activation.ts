// Runs packages of every kind: built ones with their variants, plain modules, classic scripts, and those that are part
// of the host. It then registers them with the application.
import { overlay, type Exports } from '../base/definition.ts';
import { blame, failure, PackageError, thrownBy } from '../base/errors.ts';
import { requestFor } from '../kernel/plan.ts';
import { inTime, type Tries } from '../kernel/request.ts';
import { applySheets } from '../kernel/sheets.ts';
import type { Downloads, Kernel, Run, Unit } from '../kernel/types.ts';
import { linkUnit } from '../kernel/unit.ts';
import type { Entry } from '../manifest/entry.ts';
import { readMeta } from '../manifest/meta/lazy-views.ts';
import { releaseOf } from '../manifest/meta/release.ts';
import type { Events } from './events.ts';
import { sharedExports } from './shared.ts';
import type { FullTransport } from './surroundings.ts';
import type { LoaderOptions, Registration } from './types.ts';
import type { Themes } from './variants.ts';

/** A unit, with what the application and the views know of it once it is loaded. */
export type RegisteredUnit = Unit & { registration?: Registration };

export function registrationOf({ entry: { name, meta }, controller }: Unit, exports: Exports, events: Events): Registration {
  const report = (cause: unknown): void =>
    events.report(
      cause instanceof PackageError ? cause : blame(thrownBy('evaluation', name, 'a handler', cause), name, releaseOf({ meta })),
    );
  return { name, exports, meta: readMeta(meta).meta, signal: controller.signal, report };
}

export function addActivation(kernel: Kernel, themes: Themes, events: Events): void {
  const options: LoaderOptions = kernel.options;
  const transportOf = (entry: Entry): FullTransport => kernel.transportOf(entry) as FullTransport;

  kernel.fetchScript = (entry, request) =>
    entry.type === 'bundle'
      ? transportOf(entry).fetchBundle(request)
      : transportOf(entry).preloadScript(request, entry.type !== 'script');

  kernel.activate = async (unit: RegisteredUnit, downloads, tries) => {
    const { name, included, parent } = unit.entry;
    const exports = included ? ((await sharedExports(options, name)) ?? {}) : await evaluate(unit, downloads, tries);
    const registration = registrationOf(unit, exports, events);
    registration.signal.throwIfAborted();
    if (!included && !parent)
      await inTime({ options, clock: kernel.clock, package: name }, 'register', () => register(registration));
    unit.registration = registration;
    return exports;
  };

  /** Runs the files in order. The last of each part gives its exports, and a variant's lie over the package's own. */
  async function evaluate(unit: Unit, downloads: Downloads, tries: Tries): Promise<Exports> {
    const { entry, parts, controller } = unit;
    const runs = entry.type === 'bundle' ? await linkUnit(unit, downloads, tries) : plainRuns(unit, tries);
    await (entry.parent ? applySheets(downloads.sheets, controller.signal) : themes.apply(unit, tries));
    let exports: Exports | undefined;
    for (const { js } of parts) {
      let last: Exports | undefined;
      for (const run of runs.splice(0, js.length)) {
        controller.signal.throwIfAborted();
        last = await run();
      }
      exports = exports && last ? overlay(exports, last) : (exports ?? last);
    }
    if (entry.type === 'script') return globalExports(entry);
    if (entry.global) events.warn(entry.name, 'its "global" has no effect. Add "type": "script", or remove it.');
    return exports ?? {};
  }

  const plainRuns = ({ entry, scripts }: Unit, tries: Tries): Run[] =>
    scripts.map((asset) => {
      const request = requestFor(kernel, entry, asset, tries);
      return () => transportOf(entry).runScript(request, entry.type !== 'script', !!entry.global);
    });

  function globalExports(entry: Entry): Exports {
    const exports = entry.global ? transportOf(entry).readGlobal(entry.global) : {};
    if (exports !== undefined) return exports;
    const url = entry.parts[0]!.js.at(-1)?.url;
    throw failure('evaluation', entry.name, `its scripts did not define ${entry.global}. Correct its "global".`, { url });
  }

  async function register(registration: Registration): Promise<void> {
    try {
      await options.application?.register(registration);
    } catch (cause) {
      const isExplained = cause instanceof PackageError && cause.code === 'registration';
      throw isExplained ? cause : thrownBy('registration', registration.name, 'its registration', cause);
    }
  }
}
