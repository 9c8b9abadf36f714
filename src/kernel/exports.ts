import type { Exports } from '../base/definition.ts';

/** An export named `then` is kept under this key. In its own place it would make every promise of the exports wait for it. */
const THEN = /* @__PURE__ */ Symbol();
type Held = Exports & { [THEN]?: unknown };

const getterOf = (exports: object, key: PropertyKey): (() => unknown) | undefined =>
  Object.getOwnPropertyDescriptor(exports, key)?.get;

const define = (exports: object, key: PropertyKey, get: () => unknown): unknown =>
  Object.defineProperty(exports, key, { get, enumerable: key !== THEN, configurable: true });

/**
 * An object for a module's exports. With a prototype of its own it gets a shape of its own, and an engine can inline its
 * getters. `Object.create(null)` is a dictionary, through which a call takes thirty times as long.
 */
export const createExports = (): Exports => Object.create(Object.create(null), { [Symbol.toStringTag]: { value: 'Module' } });

export const defineExport = (exports: Exports, name: string, get: () => unknown): void =>
  void define(exports, name === 'then' ? THEN : name, get);

export const hasExport = (exports: Exports, name: string): boolean => name in exports || (name === 'then' && THEN in exports);

/** `export *`. It takes over the getters themselves, so a re-export is as fast as the export. */
export function exportAll(exports: Exports, from: Exports, starred = new Set<string>()): void {
  const isModule = Symbol.toStringTag in from;
  for (const name of Object.keys(from)) {
    if (name === 'default') continue;
    if (starred.has(name)) {
      // A name that two sources give with different meanings is exported by neither.
      if (exports[name] !== from[name]) delete exports[name];
    } else if (!hasExport(exports, name)) {
      starred.add(name);
      defineExport(exports, name, (isModule && getterOf(from, name)) || (() => from[name]));
    }
  }
}

/** The exports, with these names close at hand. An object with very many, or one that a bundler made, is a dictionary. */
export function narrowed(exports: Exports, names: readonly string[]): Exports {
  const getters = names.map((name) => getterOf(exports, name));
  if (!(Symbol.toStringTag in exports) || getters.includes(undefined)) return exports;
  const few = createExports();
  names.forEach((name, index) => defineExport(few, name, getters[index]!));
  return few;
}

/** The exports as `import()` treats them: it calls a `then` among them. */
export function withThen(exports: Held): Exports {
  if (!(THEN in exports)) return exports;
  const whole = copyOf(exports);
  define(whole, 'then', () => exports[THEN]);
  return whole;
}

/** The exports as a static import sees them: a `then` among them is there, and is not called. */
export function handOver(pending: Promise<Held>): Promise<Exports> {
  return new Promise((resolve, reject) => {
    pending.then((exports) => {
      if (!(THEN in exports)) return resolve(exports);
      const whole = copyOf(exports);
      // A promise looks for `then` only at this moment.
      resolve(whole);
      define(whole, 'then', () => exports[THEN]);
    }, reject);
  });
}

const copyOf = (exports: Exports): Exports => Object.create(null, Object.getOwnPropertyDescriptors(exports));
