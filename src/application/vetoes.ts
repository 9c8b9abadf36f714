import { memo } from '../base/memo.ts';

/** One `context.beforeLeave` call. */
export interface Veto {
  /** Empty for the host. */
  readonly package: string;
  /** A view's. A controller or store has none, and speaks for all views of its package. */
  readonly element?: Element;
  ask(): unknown;
  report(error: unknown): void;
}

// One list for the page: a place may hold the views of several applications.
const vetoes = new Set<Veto>();
/** A question that is open is not asked a second time. */
const answers = new WeakMap<Veto, Promise<boolean>>();

function holdPage(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Returns a function that lifts it. */
export function addVeto(veto: Veto): () => void {
  vetoes.add(veto);
  globalThis.addEventListener?.('beforeunload', holdPage);
  return () => {
    vetoes.delete(veto);
    if (!vetoes.size) globalThis.removeEventListener?.('beforeunload', holdPage);
  };
}

/** The vetoes of the views in a place. */
export function vetoesIn(place: Element): Veto[] {
  const shown = [...place.querySelectorAll<HTMLElement>('[data-lading-package]')].map((view) => view.dataset.ladingPackage);
  return [...vetoes].filter((veto) =>
    veto.element ? place.contains(veto.element) : !veto.package || shown.includes(veto.package),
  );
}

/** The vetoes of a package, wherever its views are kept. */
export const vetoesOf = (name: string): Veto[] => [...vetoes].filter((veto) => veto.package === name);

/** Asks one after another, until one says to stay. */
export async function mayLeave(asked: Iterable<Veto>): Promise<boolean> {
  for (const veto of asked) {
    if (vetoes.has(veto) && !(await memo(answers, veto, () => answerOf(veto).finally(() => answers.delete(veto))))) return false;
  }
  return true;
}

async function answerOf({ ask, report }: Veto): Promise<boolean> {
  try {
    return (await ask()) !== false;
  } catch (error) {
    // The work is still unsaved.
    report(error);
    return false;
  }
}
