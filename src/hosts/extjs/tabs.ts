import { memo } from '../../base/memo.ts';
import { createScope } from '../../base/scope.ts';
import { Package } from '../../package.ts';
import type { Loader } from '../../features/types.ts';
import type { ExtOptions } from './drop-in.ts';
import { ext, listen, whenExtLoads, type Component } from './ext.ts';
import { createTab, type Item } from './tab.ts';

interface TabPanel extends Component {
  /** Classic. */
  getActiveTab?(): Item | undefined;
  /** Modern. */
  getActiveItem(): Item | undefined;
}

interface Plugin {
  stop?(): void;
}

/**
 * Defines the tab panel plugin `packagetabs`, for items with `pkg: 'Users'`: it loads the package under a mask when the
 * tab is first activated, and adds its main view. `lading-extjs.global.js` calls it.
 */
export function definePackageTabs({ loader = Package }: ExtOptions = {}): void {
  whenExtLoads(() =>
    // It extends nothing, since a production build may lack Ext.plugin.Abstract.
    ext().define('Ext.lading.PackageTabs', {
      alias: 'plugin.packagetabs',
      ptype: 'packagetabs',
      isPlugin: true,
      constructor: function (this: Plugin, config?: object) {
        Object.assign(this, config);
      },
      init(this: Plugin, panel: TabPanel) {
        this.stop = watchTabs(panel, loader);
      },
      destroy(this: Plugin) {
        this.stop?.();
      },
    }),
  );
}

function watchTabs(panel: TabPanel, loader: Loader): () => void {
  const life = createScope();
  const tabs = new WeakMap<Item, () => void>();
  const active = (): Item | undefined => (panel.getActiveTab ? panel.getActiveTab() : panel.getActiveItem());
  let latest: Item | undefined;

  function update(): void {
    const item = life.signal.aborted || !panel.el?.dom.isConnected ? undefined : active();
    if (item === latest) return;
    latest = item;
    if (!item?.pkg) return;
    memo(tabs, item, () => {
      const scope = createScope(undefined, life);
      scope.add(listen(item, 'destroy', () => scope.dispose()));
      return createTab(item, loader, () => active() === item, scope);
    })();
  }

  // After the layout that the event is part of.
  const schedule = (): void => queueMicrotask(update);
  const events = panel.getActiveTab ? ['boxready', 'tabchange', 'add'] : ['painted', 'activeitemchange', 'add'];
  for (const event of events) life.add(listen(panel, event, schedule));
  schedule();
  return () => life.dispose();
}
