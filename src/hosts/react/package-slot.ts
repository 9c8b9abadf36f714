import { createElement, useEffect, useRef, useState, type ReactElement } from 'react';
import { watchSlot, type SlotContent } from '../../activation/slot-watch.ts';
import type { SlotName } from '../../features/types.ts';
import { PackageFailure } from './failure.ts';
import { PackageView, type PackageViewProps } from './package-view.ts';
import { useLoader } from './provider.ts';

/** The props of `PackageSlot`. Any other goes to its `<div>`. */
export interface PackageSlotProps<N extends string = string> extends Omit<PackageViewProps, 'name' | 'view'> {
  /** The slot. */
  name: SlotName<N>;
}

/** Shows the views that packages contribute to a slot, once it nears the viewport. Each gets `props`, and loads and fails alone. */
export function PackageSlot<N extends string>({ name, props, ...attributes }: PackageSlotProps<N>): ReactElement {
  const loader = useLoader();
  const container = useRef<HTMLDivElement>(null);
  const [content, setContent] = useState<SlotContent & { name: string }>();
  useEffect(() => watchSlot(container.current!, name, loader, (next) => setContent({ ...next, name })), [loader, name]);
  const { items = [], failure } = content?.name === name ? content : {};
  return createElement(
    'div',
    { ...attributes, ref: container, 'data-lading-slot': name },
    failure && createElement(PackageFailure, failure),
    items.map(({ key, package: owner, view, title }) =>
      createElement(PackageView, { key, name: owner, view, props, ...{ 'data-lading-title': title } }),
    ),
  );
}
