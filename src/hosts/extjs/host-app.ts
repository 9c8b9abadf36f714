import { ext, whenExtLoads, type App } from './ext.ts';

let first: App | undefined;

/** The application that came first and still runs. Ext's own `instance` is the one that came last. */
export function hostApp(): App | undefined {
  if (!first || first.destroyed) first = ext().app?.Application?.instance;
  return first;
}

/** Notes the first application before a second one replaces it, which happens just after that one's launch. */
export function watchApps(): void {
  whenExtLoads(() => {
    const watch = (): void =>
      ext()
        .util.Observable.observe(ext().app!.Application!)
        .on('launch', () => void hostApp());
    if (ext().app?.Application) watch();
    else ext().ClassManager.onCreated((name) => name === 'Ext.app.Application' && watch());
  });
}
