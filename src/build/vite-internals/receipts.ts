import type { Plugin } from 'vite';

/** Where Rolldown keeps the options of each `this.resolve` that is under way, for one build. */
interface ResolveOptionsStore {
  readonly resolveOptionsMap?: Map<number, unknown>;
  readonly nextResolveOptionsReceipt?: number;
  saveResolveOptions(options: unknown): number;
}

/**
 * Early versions of Vite 8 number the calls of `this.resolve` by how many are under way. Two calls that overlap can get
 * the same number, and then lose or swap their `custom` options. An import would be settled wrongly, and only at times.
 */
export const receiptsPlugin = (): Plugin => ({
  name: 'lading:receipts',
  apply: 'build',
  enforce: 'pre',
  buildStart: {
    order: 'pre',
    handler() {
      const store = (this as { data?: ResolveOptionsStore }).data;
      const saved = store?.resolveOptionsMap;
      if (!saved || store.nextResolveOptionsReceipt !== undefined) return;
      let next = 0;
      store.saveResolveOptions = (options) => {
        while (saved.has(next)) next++;
        saved.set(next, options);
        return next++;
      };
    },
  },
});
