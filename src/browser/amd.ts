const scripts = new WeakSet<object>();
let waiting = 0;
let restore: (() => void) | undefined;

/**
 * A UMD script that finds an AMD loader defines no global. Hides `define.amd` from this script alone, until the result
 * is called: the page's other scripts still see it.
 */
export function hideAmdFrom(script: HTMLScriptElement): () => void {
  const { define } = globalThis as { define?: { amd?: unknown } };
  const amd = define?.amd;
  scripts.add(script);
  waiting++;
  if (amd && !restore) {
    const original = Object.getOwnPropertyDescriptor(define, 'amd');
    const get = (): unknown => (scripts.has(document.currentScript!) ? undefined : amd);
    if (original && Reflect.defineProperty(define, 'amd', { get }))
      restore = () => Object.defineProperty(define, 'amd', original);
  }
  return () => {
    if (--waiting) return;
    restore?.();
    restore = undefined;
  };
}
