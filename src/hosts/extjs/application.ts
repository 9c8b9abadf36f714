import { Application } from '../../application/application.ts';
import { definitionOf } from '../../base/definition.ts';
import { isRecord, listOf } from '../../base/records.ts';
import { createScope } from '../../base/scope.ts';
import { Package } from '../../package.ts';
import { internalsOf } from '../../features/internals.ts';
import type { ApplicationAdapter, Loader, Registration } from '../../features/types.ts';
import { whenDefined } from './classes.ts';
import { controllersIn, namedControllers, startControllers } from './controllers.ts';
import type { ExtOptions } from './drop-in.ts';
import { ext, isExtClass, listen, type App, type ExtClass } from './ext.ts';
import { hostApp, watchApps } from './host-app.ts';
import { packageIn } from './manifest.ts';
import { addNamespace } from './namespaces.ts';
import { profileFilter } from './profiles.ts';
import { senchaManifest } from './urls.ts';

/**
 * Makes the loader's `application` for an Ext JS host. It starts a package's Ext JS controllers in the running
 * `Ext.app.Application`, and destroys them on unload. Lading's own controllers, views and stores work beside them.
 */
export function extApplication({ loader = Package }: ExtOptions = {}): ApplicationAdapter {
  const { onTheirWay } = internalsOf(loader);
  // A package's files arrive before any of them runs.
  loader.events$.subscribe((event) => {
    if (event.type !== 'progress') return;
    for (const { included, meta } of onTheirWay()) if (!included) addNamespace(meta?.namespace);
  });
  watchApps();
  const application = new ExtApplication(loader);
  void application.launch();
  return application;
}

class ExtApplication extends Application {
  readonly #loader: Loader;

  constructor(loader: Loader) {
    super();
    this.#loader = loader;
  }

  override async register(registration: Registration): Promise<void> {
    const { name, exports, meta, signal, report = console.error } = registration;
    const { namespace } = meta;
    const definition = definitionOf(exports);
    const exported = Object.entries(isRecord(definition.controllers) ? definition.controllers : {});
    const own = exported.filter(([, controller]) => !isExtClass(controller));
    const { options, clock, inPage } = internalsOf(this.#loader);
    const url = inPage.get(name)?.entry.parts[0]?.js.at(-1)?.url;
    // The drop-in has waited for a Sencha package's classes already.
    if (namespace && !packageIn(senchaManifest(), name))
      await whenDefined({ options, clock, package: name, url }, (className) => className.startsWith(`${namespace}.`));
    await super.register({
      ...registration,
      exports: { ...definition, default: undefined, controllers: Object.fromEntries(own) },
    });
    signal.throwIfAborted();

    const scope = createScope(report);
    signal.addEventListener('abort', () => scope.dispose());
    function classesFor(app: App): ExtClass[] {
      const isWanted = profileFilter(app, namespace);
      const classes = exported.map(([, controller]) => controller).filter(isExtClass);
      if (meta.controllers)
        return [...classes, ...namedControllers(name, namespace, listOf(meta.controllers as string[]))].filter(isWanted);
      // In the application's own namespace, nothing tells the package's controllers from the host's.
      return classes.length || typeof namespace !== 'string' || namespace === app.getName()
        ? classes.filter(isWanted)
        : controllersIn(namespace, isWanted);
    }
    const start = (app: App): void => startControllers(app, name, classesFor(app), scope);

    const { app: { Application: Base } = {}, util } = ext();
    const host = hostApp();
    if (host?.launched) return start(host);
    if (!Base) return;
    // The load must not wait, since the application may be waiting for it. A later failure can only be reported.
    const stop = scope.add(
      listen(util.Observable.observe(Base), 'launch', (app: App) => {
        stop();
        try {
          start(app);
        } catch (error) {
          scope.dispose();
          report(error);
        }
      }),
    );
  }
}
