import { failurePanel } from '../../activation/failure-panel.ts';
import { createOutlet } from '../../activation/outlet.ts';
import { createViewLife } from '../../activation/view-life.ts';
import { mayLeave, vetoesIn } from '../../application/vetoes.ts';
import { definitionOf, type Exports } from '../../base/definition.ts';
import { failure, thrownBy } from '../../base/errors.ts';
import { own } from '../../base/records.ts';
import { createScope, type Scope } from '../../base/scope.ts';
import { viewAccessOf } from '../../features/view-access.ts';
import type { Loader } from '../../features/types.ts';
import { onStatus } from '../exports.ts';
import { ext, isExtClass, listen, type Component } from './ext.ts';
import { loadMasked } from './mask.ts';
import { watchNewRoutes } from './new-routes.ts';

/** An item of a tab panel that names a package. */
export interface Item extends Component {
  readonly pkg?: string;
  /** One of the package's `views`, an xtype or a class name. */
  readonly pkgView?: string;
  /** The props of a Lading view, or the config of an Ext JS one. */
  readonly pkgProps?: Record<string, unknown>;
  getLayout(): { type?: string };
  setLayout(layout: string): void;
  close(): void;
}

/** Looks after one tab until `life` ends. Returns what to call whenever the tab is activated. */
export function createTab(item: Item, loader: Loader, isActive: () => boolean, life: Scope): () => void {
  const name = item.pkg!;
  const { isModern } = ext();
  /** Owns what the tab holds: a view or a failure. */
  let content = createScope(undefined, life);
  let exports: Exports;

  function clear(): void {
    const before = content;
    content = createScope(undefined, life);
    before.dispose();
  }

  function add(config: object, scope: Scope): Component {
    // In the default layout a grid would have no height.
    const isAuto = /^(auto|default)/.test(item.getLayout().type ?? 'auto');
    if (isAuto && !isModern) item.setLayout('fit');
    const child = item.add(isAuto && isModern && !('isComponent' in config) ? { height: '100%', ...config } : config);
    scope.add(() => child.destroyed || item.destroyed || child.destroy());
    // A view that has closed itself comes back with the next activation.
    scope.add(listen(child, 'destroy', () => queueMicrotask(() => content === scope && lose())));
    return child;
  }

  /** An element that Ext's layouts size, and whose inside they leave alone. */
  function addElement(scope: Scope): HTMLElement {
    const { dom } = add({ xtype: 'component' }, scope).el;
    const element = dom.appendChild(document.createElement('div'));
    element.style.cssText = 'position:absolute;inset:0;overflow:auto;user-select:text;-webkit-user-select:text';
    dom.style.position = 'relative';
    return element;
  }

  function showView(scope: Scope): void {
    const { pkgView, pkgProps } = item;
    const view = own(definitionOf(exports).views as Exports | undefined, pkgView ?? 'Main');
    if (view && !isExtClass(view)) {
      const outlet = createOutlet(addElement(scope), loader);
      scope.add(outlet.dispose);
      return void outlet.show({ package: name, view: pkgView, props: pkgProps });
    }
    const { $className: xclass } = isExtClass(view) ? view : findView(loader, name, pkgView);
    const runNewRoutes = watchNewRoutes();
    try {
      add({ ...pkgProps, xclass }, scope);
    } catch (cause) {
      throw thrownBy('evaluation', name, `view ${xclass}`, cause);
    }
    // Its view controllers came too late for the link that opened the tab. What their actions throw is no failure of the view.
    queueMicrotask(() => scope.signal.aborted || runNewRoutes());
  }

  function lose(): void {
    clear();
    view.lost();
  }

  const view = createViewLife(loader, name, {
    async load(signal) {
      clear();
      exports = await loadMasked(loader, name, signal, item);
      // A modern grid that is made before its card's first frame never learns its size, and shows no rows.
      if (isModern) await new Promise(requestAnimationFrame);
    },
    isOnScreen: isActive,
    mount: () => showView(content),
    showFailure(error, retry, signal) {
      clear();
      if (isActive())
        addElement(content).append(
          failurePanel(error, () => void (isActive() && retry()), signal, viewAccessOf(loader).options.messages),
        );
    },
    clear,
  });
  life.add(view.dispose);
  life.add(askBeforeClose(item));
  life.add(onStatus(loader, name, () => loader.status(name) === 'idle' && lose()));
  return () => {
    if (['idle', 'failed', 'unloaded'].includes(view.state())) void view.show();
  };
}

/** Ext cannot wait for an answer, so the tab stays, and is closed again once its views agree. */
function askBeforeClose(item: Item): () => void {
  let isAgreed = false;
  return listen(item, 'beforeclose', () => {
    const vetoes = isAgreed || !item.el ? [] : vetoesIn(item.el.dom);
    if (!vetoes.length) return true;
    void mayLeave(vetoes).then((answer) => {
      isAgreed = answer;
      if (answer && !item.destroyed) item.close();
      isAgreed = false;
    });
    return false;
  });
}

function findView(loader: Loader, name: string, wanted: string | undefined): { $className: string } {
  const { ClassManager } = ext();
  const { namespace, mainView } = viewAccessOf(loader).units.get(name)?.entry.meta ?? {};
  const given = wanted ?? (mainView as string | undefined);
  const names = given ? [`${namespace}.view.${given}`, given] : [`${namespace}.view.Main`, `${namespace}.view.main.Main`];
  const found = [...names.map((one) => ClassManager.get(one)), given && ClassManager.getByAlias(`widget.${given}`)].find(
    isExtClass,
  );
  if (found) return found;
  const text = `it has no view "${given ?? (namespace ? names[0] : 'Main')}". Set the tab's "pkgView" to one of its xtypes or classes.`;
  throw failure('registration', name, text);
}
