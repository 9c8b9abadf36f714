// Bundled into packages with `vueView`, so it must not import the loader.
import { defineComponent, getCurrentInstance, h, onErrorCaptured, shallowRef, Suspense, watchPostEffect } from 'vue';
import type { DefineSetupFnComponent, SlotsType, VNode } from 'vue';
import { failurePanel } from '../../activation/failure-panel.ts';
import { messagesAt } from '../../browser/page-messages.ts';

interface Failure {
  error: unknown;
  retry(): void;
}

/**
 * The sources of an error after which a component cannot show: set-up, render and an async component's loader.
 * Vue names them in development, and links to their codes in production.
 */
const FATAL = /^(setup function|render function|async component loader)$|#runtime-(0|1|13)$/;

/** Lading's failure panel. */
export const FailurePanel = /* @__PURE__ */ defineComponent(
  (props: Failure) => {
    const container = shallowRef<HTMLElement>();
    watchPostEffect((onCleanUp) => {
      const life = new AbortController();
      const place = container.value;
      place?.replaceChildren(failurePanel(props.error, () => props.retry(), life.signal, messagesAt(place), { place }));
      onCleanUp(() => life.abort());
    });
    return () => h('div', { ref: container });
  },
  { props: ['error', 'retry'] },
);

type BoundaryEvents = { resolve(): void; error(error: unknown): void };
type BoundarySlots = SlotsType<{ default?(): VNode[]; fallback?(): VNode[]; error?(failure: Failure): VNode[] }>;

/**
 * Suspense and an error boundary in one, for components that await `usePackage`. The `fallback` slot shows meanwhile,
 * and the `error` slot (default: Lading's failure panel) after a failure. It emits `resolve` and `error`.
 */
export const PackageBoundary: DefineSetupFnComponent<object, BoundaryEvents, BoundarySlots> = /* @__PURE__ */ defineComponent<
  object,
  BoundaryEvents,
  string,
  BoundarySlots
>(
  (_props, { slots, emit }) => {
    const { config } = getCurrentInstance()!.appContext;
    const failure = shallowRef<Failure>();
    const retry = (): void => (failure.value = undefined);
    onErrorCaptured((error, instance, source) => {
      // An event handler that throws must not cost the user a half-filled form.
      if (!FATAL.test(source)) return;
      // After a failed set-up Vue still renders, and that error would hide the cause.
      if (failure.value) return false;
      failure.value = { error, retry };
      emit('error', error);
      // Passed on, it would be thrown in development, in the middle of the host's update.
      if (config.errorHandler) config.errorHandler(error, instance, source);
      else console.error(error);
      return false;
    });
    return () =>
      failure.value
        ? (slots.error?.(failure.value) ?? h(FailurePanel, failure.value))
        : h(
            Suspense,
            { onResolve: () => failure.value || emit('resolve') },
            // Suspense takes one node, and a slot may have many.
            { default: () => h(Content, null, slots.default), fallback: () => h(Content, null, slots.fallback) },
          );
  },
  { name: 'PackageBoundary', emits: ['resolve', 'error'] as never },
);

const Content = /* @__PURE__ */ defineComponent(
  (_props, { slots }) =>
    () =>
      slots.default?.(),
);
