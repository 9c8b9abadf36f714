// What this folder uses of Svelte, so that building Lading does not need it installed. No public type refers to these.
declare module 'svelte' {
  export function mount(component: unknown, options: { target: Element; props: object; context: Map<unknown, unknown> }): object;
  export function unmount(instance: object): unknown;
  export function untrack<T>(read: () => T): T;
  export function getContext<T>(key: unknown): T | undefined;
  export function getAllContexts(): Map<unknown, unknown>;
}

declare module 'svelte/reactivity' {
  export class SvelteMap<K, V> extends Map<K, V> {}
}
