const scripts = new WeakSet<object>();
let waiting = 0;
let restores: (() => void)[] = [];

/** Makes a property read as `undefined` while one of `scripts` runs. Returns the undo. */
function hide(holder: object | undefined, key: string): (() => void)[] {
  const original = holder && Object.getOwnPropertyDescriptor(holder, key);
  if (!original) return [];
  let value: unknown = Reflect.get(holder, key);
  const get = (): unknown => (scripts.has(document.currentScript!) ? undefined : value);
  if (!Reflect.defineProperty(holder, key, { get, set: (next) => (value = next) })) return [];
  return [() => Object.defineProperty(holder, key, 'value' in original ? { ...original, value } : original)];
}

/** A global that was declared with `var` cannot get a getter, so it is cleared until the script has run. */
function clear(key: string): () => void {
  const { configurable, writable, value } = Object.getOwnPropertyDescriptor(globalThis, key) ?? {};
  if (configurable || !writable) return () => {};
  Reflect.set(globalThis, key, undefined);
  return () => void (Reflect.get(globalThis, key) === undefined && Reflect.set(globalThis, key, value));
}

/**
 * A UMD script defines no global where it finds AMD, or CommonJS as in Electron. Hides those from this script alone, until
 * the result is called: the page's other scripts still see them.
 */
export function hideOtherLoadersFrom(script: HTMLScriptElement): () => void {
  const { define } = globalThis as { define?: object };
  const cleared = ['module', 'exports'].map(clear);
  scripts.add(script);
  waiting++;
  if (!restores.length) restores = [...hide(define, 'amd'), ...hide(globalThis, 'module'), ...hide(globalThis, 'exports')];
  return () => {
    for (const restore of [...cleared, ...(--waiting ? [] : restores.splice(0))]) restore();
  };
}
