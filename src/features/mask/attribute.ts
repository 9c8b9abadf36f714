/**
 * Keeps an attribute on an element that others may write too: the host, or another copy of Lading. Whatever they write
 * becomes the value to end with. `isSet` tells whether a value already does the job. Returns the undo.
 */
export function holdAttribute(
  element: Element,
  name: string,
  value: string,
  isSet: (value: string | null) => boolean,
  beforeSet?: () => void,
): () => void {
  let theirs: string | null;
  const observer = new MutationObserver(take);

  function take(): void {
    if (!isSet(element.getAttribute(name))) beforeSet?.();
    theirs = element.getAttribute(name);
    if (isSet(theirs)) return;
    element.setAttribute(name, value);
    observer.takeRecords();
  }

  observer.observe(element, { attributeFilter: [name] });
  take();
  return () => {
    const isOverwritten = observer.takeRecords().length > 0;
    observer.disconnect();
    if (isOverwritten || isSet(theirs)) return;
    if (theirs === null) element.removeAttribute(name);
    else element.setAttribute(name, theirs);
  };
}
