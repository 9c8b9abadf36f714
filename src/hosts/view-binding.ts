import { makeRoomForMask } from '../activation/mask-room.ts';
import { createOutlet, type Outlet } from '../activation/outlet.ts';
import { createScope, type Scope } from '../base/scope.ts';
import type { Loader } from '../features/types.ts';
import { onStatus } from './exports.ts';
import { hasSameData, isAlike, type Props } from './props.ts';
import { VIEW_HOST, type ViewHost } from './view-host.ts';

/** An outlet for one view, whose props change over time. It is the whole of `PackageView` but for the framework. */
export interface ViewBinding {
  /** Shows the view, or passes new props to it. Cheap to call on every render. */
  update(container: HTMLElement, props: Props): void;
  /** Shows the view, if it could not be shown because its container had left the page. */
  resume(): void;
  /** Until the next `update`, keeps the view only if it is shown already. A hidden React tree cannot finish a mount. */
  pause(): void;
  /** Unmounts the view. The next `update` mounts it afresh. */
  close(): void;
}

/** The framework of the host, and its way to render into a view's element. */
export interface Tree {
  readonly framework: unknown;
  portal(element: HTMLElement, render: (props: Props) => unknown): () => void;
}

/** Has no effect until the first `update`, so it may be called while rendering. */
export function bindView(loader: Loader, name: string, view: string | undefined, tree: Tree): ViewBinding {
  const followers = new Set<(props: Props) => void>();
  let open: { outlet: Outlet; scope: Scope } | undefined;
  let latest: Props = {};
  /** The props that the view was mounted with. */
  let given = latest;
  let mounts = 0;
  let isPaused = false;
  const isShown = (): boolean => open?.outlet.state() === 'shown';

  function subscribe(update: (props: Props) => void): () => void {
    followers.add(update);
    return () => void followers.delete(update);
  }

  const host: ViewHost = {
    adopt(framework, element, render) {
      if (framework !== tree.framework) return;
      // Its props come with the host's own render.
      const undos = [subscribe(() => {}), tree.portal(element, render)];
      return () => undos.forEach((undo) => undo());
    },
    follow(update) {
      update(latest);
      return subscribe(update);
    },
  };

  /** A plain view gets its props once, so each function among them calls its newest successor. */
  function propsForMount(): Props {
    const entries = Object.entries((given = latest)).map(([key, value]) => [
      key,
      typeof value === 'function'
        ? new Proxy(value, { apply: (first, self, args) => Reflect.apply((latest[key] ?? first) as typeof first, self, args) })
        : value,
    ]);
    return Object.defineProperty(Object.fromEntries(entries), VIEW_HOST, { value: host });
  }

  function mount(): void {
    void open?.outlet.show({
      package: name,
      view,
      key: `${mounts++}`,
      // Read at each mount, which may be long after this call: after the load, a Retry or a swap.
      get props() {
        return propsForMount();
      },
      onShown: remountIfStale,
    });
  }

  // New props never start a load: a host that renders on each of the loader's events would retry for ever.
  function remountIfStale(): void {
    if (isShown() && !followers.size && loader.isLoaded(name) && !hasSameData(given, latest)) mount();
  }

  function closeUnlessShown(): void {
    if (isPaused && !isShown()) close();
  }

  function close(): void {
    open?.scope.dispose();
    open = undefined;
  }

  return {
    update(container, props) {
      const isChanged = !isAlike(latest, props, 1);
      latest = props;
      isPaused = false;
      if (!open) {
        open = { outlet: createOutlet(container, loader), scope: createScope() };
        open.scope.add(open.outlet.dispose);
        open.scope.add(makeRoomForMask(container));
        open.scope.add(onStatus(loader, name, closeUnlessShown));
        mount();
      } else if (isChanged) {
        for (const update of followers) update(props);
        remountIfStale();
      }
    },
    resume() {
      if (!isShown()) mount();
    },
    pause() {
      isPaused = true;
      closeUnlessShown();
    },
    close,
  };
}
