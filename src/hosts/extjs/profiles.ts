import { ext, extend, type App, type ExtClass, type Profile } from './ext.ts';

/** Makes the test that leaves out the controllers of inactive profiles, be those the application's or the package's. */
export function profileFilter(app: App, namespace: unknown): (Class: ExtClass) => boolean {
  const { ClassManager, app: { Profile: Base } = {} } = ext();
  const profilesOf = (names: readonly string[]): Profile[] =>
    names
      .map((name) => ClassManager.get(name))
      .filter((Class) => extend(Class, Base))
      .map((Class) => new Class!({ application: app }) as Profile);
  const own = profilesOf(Object.keys(ClassManager.classes).filter((name) => name.startsWith(`${namespace}.profile.`)));
  const all = [...profilesOf(app.getProfiles?.() ?? []), ...own];
  const current = app.getCurrentProfile?.();
  const chosen = own.find((one) => one.getNamespace() === current?.getNamespace()) ?? own.find((one) => one.isActive());
  return ({ $className }) => {
    const has = (profile?: Profile | null): boolean =>
      !!profile &&
      ($className?.includes(`.controller.${profile.getNamespace()}.`) || profile.getControllers().includes($className));
    return has(current) || has(chosen) || !all.some(has);
  };
}
