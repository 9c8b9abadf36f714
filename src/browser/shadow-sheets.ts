import { memo } from '../base/memo.ts';
import type { Scope } from '../base/scope.ts';
import { settled } from './file-element.ts';
import { insertCopy, sheets, sheetWatchers, type PageSheet } from './sheet-links.ts';

/** The copies in one shadow root, and the views that need them. */
interface Mirror {
  readonly copies: Map<PageSheet, readonly [copy: HTMLLinkElement, arrival: Promise<unknown>]>;
  readonly users: Set<Scope>;
}

const mirrors = new Map<ShadowRoot, Mirror>();

/**
 * The page's sheets do not reach into a shadow root. If `element` lies in one, the root has copies of the packages'
 * sheets for as long as `scope` lasts. Resolves when they have loaded.
 */
export function styleShadowOf(element: Element, scope: Scope): Promise<unknown> | undefined {
  const root = element.getRootNode();
  if (!(root instanceof ShadowRoot)) return undefined;
  const { copies, users } = memo(mirrors, root, (): Mirror => ({ copies: new Map(), users: new Set() }));
  users.add(scope);
  sheetWatchers.add(update);
  update();
  scope.add(() => {
    users.delete(scope);
    update();
  });
  return Promise.all([...copies.values()].map(([, arrival]) => arrival));
}

function update(): void {
  for (const [root, { copies, users }] of mirrors) {
    for (const [sheet, [copy]] of copies) {
      if (users.size && sheets.has(sheet) && copy.parentNode) continue;
      copies.delete(sheet);
      // A link that is removed sends no event, and a view may be waiting for one.
      copy.dispatchEvent(new Event('error'));
      copy.remove();
    }
    if (!users.size) mirrors.delete(root);
    else for (const sheet of sheets) if (sheet.isApplied) memo(copies, sheet, () => mirror(sheet, root));
  }
}

function mirror(sheet: PageSheet, root: ShadowRoot): [HTMLLinkElement, Promise<unknown>] {
  const copy = insertCopy(sheet, root);
  return [copy, settled(copy)];
}
