/** Translates between the browser's URL and the application's locations, such as `/users/7?tab=roles`. */
export interface Address {
  /** The location that a URL stands for, or nothing if it lies outside the application. */
  read(url: URL | Location): string | undefined;
  write(target: string): string;
}

export function historyAddress(base = '/'): Address {
  const prefix = new URL(base, location.origin).pathname.replace(/\/$/, '');
  return {
    read: ({ origin, pathname, search, hash }) =>
      origin === location.origin && `${pathname}/`.startsWith(`${prefix}/`)
        ? (pathname.slice(prefix.length) || '/') + search + hash
        : undefined,
    write: (target) => location.origin + prefix + target,
  };
}

export function hashAddress(): Address {
  // A page that was opened with `#!/` goes on in that form.
  const marker = location.hash.startsWith('#!') ? '#!' : '#';
  const page = (href: string): string => href.split('#')[0]!;
  return {
    read: ({ href, hash }) => (page(href) === page(location.href) ? (hash ? /^#!?(\/.*)/.exec(hash)?.[1] : '/') : undefined),
    write: (target) => page(location.href) + marker + target,
  };
}

/** The elements that an event passes, innermost first. Unlike a chain of parents, it leads through slots and shadow roots. */
export const elementsOf = (event: Event): Element[] => event.composedPath().filter((target) => target instanceof Element);

/** The URL of the first link among `elements`, unless it is meant for another window or a download. */
export function linkOf(elements: readonly Element[]): URL | undefined {
  const link = elements.find((element) => element.matches('a[href]'));
  const isOrdinary =
    link instanceof HTMLAnchorElement &&
    link.origin &&
    /^(_self)?$/.test(link.target) &&
    !link.matches('[download],[rel~=external]');
  if (!isOrdinary) return undefined;
  // `#/users` means this page, though a <base> would send it to another.
  const written = link.getAttribute('href')!;
  return new URL(/^#!?\//.test(written) ? written : link.href, location.href);
}

export const isPlainClick = (event: MouseEvent): boolean =>
  !(event.defaultPrevented || event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);

const DOCUMENTS = /\.(pdf|csv|txt|xml|json|ics|zip|gz|docx?|xlsx?|pptx?|od[pst]|png|jpe?g|gif|svg|webp|mp[34]|html?)$/i;

/** Whether a path is that of a file on the server. `/users/j.doe` is none if a route takes it, and a `*` takes no document. */
export function isFile(path: string, params: Readonly<Record<string, string>> | undefined): boolean {
  return params ? '*' in params && DOCUMENTS.test(path) : /\.[a-z][a-z\d]{1,4}$/i.test(path);
}
