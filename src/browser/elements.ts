/** Makes an element. Styles go through the CSSOM, which every Content-Security-Policy allows; text stays text. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string>,
  style: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const pair of Object.entries(attributes)) element.setAttribute(...pair);
  element.style.cssText = style;
  element.append(...children);
  return element;
}

/** The element itself, or the one that a selector names. */
export function findElement(target: Element | string, role: string): HTMLElement {
  const element = typeof target === 'string' ? document.querySelector(target) : target;
  if (element) return element as HTMLElement;
  const ids = [...document.querySelectorAll('[id]')].slice(0, 20).map(({ id }) => `#${id}`);
  throw new Error(
    `${role} "${target}" is not in the page (these are: ${ids.join(', ') || 'none'}). Add it, or correct the selector.`,
  );
}
