import { defineComponent, h, shallowRef, watchPostEffect, type DefineSetupFnComponent } from 'vue';
import { watchSlot, type SlotContent } from '../../activation/slot-watch.ts';
import type { Slots } from '../../features/types.ts';
import { FailurePanel } from './boundary.ts';
import { useLoader } from './injection.ts';
import { PackageView } from './package-view.ts';

/** The props of `PackageSlot`. Any other attribute goes to its `<div>`. */
export interface PackageSlotProps {
  /** The slot. */
  name: keyof Slots | (string & {});
  /** What each view gets as its props. */
  props?: object;
}

/** Shows the views that packages contribute to a slot, once it nears the viewport. Each loads and fails alone. */
export const PackageSlot: DefineSetupFnComponent<PackageSlotProps> = /* @__PURE__ */ defineComponent(
  (own: PackageSlotProps) => {
    const loader = useLoader();
    const container = shallowRef<HTMLElement>();
    const content = shallowRef<SlotContent & { name: string }>();
    watchPostEffect((onCleanUp) => {
      const { name } = own;
      if (container.value) onCleanUp(watchSlot(container.value, name, loader, (next) => (content.value = { ...next, name })));
    });
    return () => {
      const { items = [], failure } = content.value?.name === own.name ? content.value : {};
      const views = items.map(({ key, package: name, view, title }) =>
        h(PackageView, { key, name, view, props: own.props, 'data-lading-title': title }),
      );
      return h('div', { ref: container, 'data-lading-slot': own.name }, failure ? h(FailurePanel, failure) : views);
    };
  },
  { name: 'PackageSlot', props: ['name', 'props'] },
);
