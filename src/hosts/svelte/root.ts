// Bundled into packages, so it must not import the loader.
import { mount, unmount, untrack } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import type { Props } from '../props.ts';
import { VIEW_CONTEXT, type Mounting, type Root } from '../view-host.ts';

/** What a Svelte view asks to have shown. A host may read it from a package of another version: add to this, but change nothing. */
export interface Rendering {
  readonly component: unknown;
  readonly mounting: Mounting;
  readonly props: Props;
}

/** The map as an object that Svelte can follow key by key. Runes would do it, but they need the compiler. */
const propsOver = (values: Map<string | symbol, unknown>): object =>
  new Proxy(
    {},
    {
      get: (_, key) => values.get(key),
      has: (_, key) => values.has(key),
      ownKeys: () => [...values.keys()],
      getOwnPropertyDescriptor: (_, key) =>
        values.has(key) ? { value: values.get(key), enumerable: true, configurable: true } : undefined,
    },
  );

/** Mounts the component at the first `update`, with the contexts of the host's tree if there is one. */
export function createRoot(element: HTMLElement, render: (props: Props) => Rendering, contexts?: Map<unknown, unknown>): Root {
  const values = new SvelteMap<string, unknown>();
  let isStarted = false;
  let instance: object | undefined;

  function update(props: Props): void {
    for (const key of [...values.keys()]) if (!Object.hasOwn(props, key)) values.delete(key);
    for (const [key, value] of Object.entries(props)) values.set(key, value);
    if (isStarted) return;
    isStarted = true;
    const { component, mounting } = render(props);
    const context = new Map(contexts).set(VIEW_CONTEXT, mounting.context);
    try {
      instance = mount(component, { target: element, props: propsOver(values), context });
      mounting.shown();
    } catch (error) {
      mounting.failed(error);
    }
  }

  return {
    // The caller may be an effect, which must not come to depend on what it writes.
    update: (props) => untrack(() => update(props)),
    unmount: () => void (instance && unmount(instance)),
  };
}
