import type { Exports } from '../../base/definition.ts';
import { loadingText, maskOptions, SLOW_MS, slowText } from '../../features/mask/masking.ts';
import { titleOf, viewAccessOf } from '../../features/view-access.ts';
import type { Loader } from '../../features/types.ts';
import { syncManifest } from './drop-in.ts';
import { ext, type Component } from './ext.ts';

const holds = /* @__PURE__ */ new WeakMap<Component, number>();

/** Loads a package under Ext's own load mask. Overlapping loads are counted. */
export async function loadMasked(loader: Loader, name: string, signal: AbortSignal, target?: Component): Promise<Exports> {
  syncManifest(loader);
  const loading = loader.load(name, { signal, mask: false });
  const { options } = viewAccessOf(loader);
  if (!target || options.mask === false || loader.isLoaded(name)) return loading;
  const text = loadingText(maskOptions(options.mask), options.messages, titleOf(loader, name));
  const sayIsSlow = (): unknown =>
    target.destroyed || setMask(target, [text, slowText(options.messages)].map((line) => ext().htmlEncode(line)).join('<br>'));
  const timer = setTimeout(sayIsSlow, SLOW_MS);
  holds.set(target, (holds.get(target) ?? 0) + 1);
  try {
    setMask(target, ext().htmlEncode(text));
    return await loading;
  } finally {
    clearTimeout(timer);
    holds.set(target, holds.get(target)! - 1);
    if (!holds.get(target) && !target.destroyed) setMask(target, false);
  }
}

function setMask(target: Component, message: string | false): void {
  if (!ext().isModern) return target.setLoading?.(message);
  // A production build may have left the class out.
  target.setMasked?.(message !== false && (!ext().LoadMask || { xtype: 'loadmask', message }));
}
