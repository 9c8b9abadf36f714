import { COPY_ATTRIBUTE } from '../manifest/page-copy.ts';
import { asked } from './manifest-file.ts';

/** The page's copy of a manifest. It is as old as the page, so only the first reader gets it. */
export function copyOf(url: string): string | undefined {
  const copy = globalThis.document?.querySelector<HTMLScriptElement>(`script[${COPY_ATTRIBUTE}]`);
  if (!copy || asked.has(url)) return undefined;
  // A router may have changed the address since the page was asked for.
  const page = (!document.querySelector('base[href]') && performance.getEntriesByType('navigation')[0]?.name) || document.baseURI;
  return new URL(copy.getAttribute(COPY_ATTRIBUTE)!, page).href === url ? copy.text : undefined;
}
