import type { Exports } from '../base/definition.ts';
import type { Scope } from '../base/scope.ts';
import { Package } from '../package.ts';
import { internalsOf } from '../features/internals.ts';
import { fullTransport } from '../features/page.ts';
import type { FullTransport } from '../features/surroundings.ts';

/** Takes the packages of the last test out of the default loader. */
let clearLast: (() => void) | undefined;

/** A transport whose one script of each package is an object in memory. */
const transportOf = (packages: Readonly<Record<string, object>>): FullTransport => ({
  ...fullTransport(),
  preloadScript: async () => {},
  runScript: async (request) => packages[request.package!] as Exports,
});

/** Makes the default loader list these packages alone, as loaded, until the scope ends or another takes over. */
export async function listInLoader(packages: Readonly<Record<string, object>>, scope: Scope): Promise<void> {
  const names = Object.keys(packages);
  const { options, addManifest } = internalsOf(Package);
  clearLast?.();
  const { application } = options;
  clearLast = scope.add(() => {
    for (const name of names) void Package.unload(name);
    void Package.configure({ manifest: [], application });
  });
  // `startPackage` registers them, with an application of its own.
  await Package.configure({ manifest: [], mask: false, application: undefined });
  const entries = names.map((name) => [name, { js: 'http://localhost/stand-in.js' }]);
  await addManifest({ packages: Object.fromEntries(entries) }, transportOf(packages));
  await Promise.all(names.map((name) => Package.load(name)));
}
