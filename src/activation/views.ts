import { Application } from '../application/application.ts';
import { definitionOf } from '../base/definition.ts';
import { memo } from '../base/memo.ts';
import { viewAccessOf } from '../features/view-access.ts';
import type { Loader, Registration } from '../features/types.ts';

const fallbacks = new WeakMap<Loader, Application>();
const registered = new WeakMap<Registration, Promise<void>>();

/** The application that shows a loader's views: the configured one, or one of its own if that is not Lading's. */
export function applicationOf(loader: Loader): Application {
  const { application } = viewAccessOf(loader).options;
  if (application && 'enterRoute' in application) return application as Application;
  return memo(fallbacks, loader, () => {
    const fallback = new Application();
    void fallback.launch();
    return fallback;
  });
}

/** Makes sure that `applicationOf(loader)` knows every loaded package. */
export async function syncApplication(loader: Loader): Promise<Application> {
  const { options, units } = viewAccessOf(loader);
  const application = applicationOf(loader);
  for (const { entry, registration } of [...units.values()]) {
    // The loader registers with the configured application alone, and never a package that the host includes.
    if (!registration || (application === options.application && !entry.included)) continue;
    // Another application has started the controllers already.
    const exports = { ...definitionOf(registration.exports), ...(options.application && { controllers: {} }) };
    await memo(registered, registration, () => application.register({ ...registration, exports }).catch(registration.report));
  }
  return application;
}
