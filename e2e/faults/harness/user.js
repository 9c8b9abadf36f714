import { expect } from '@playwright/test';

/** Runs in the page. Like a person, these helpers find only what is rendered. */
function install() {
  // WebKit gives the focus only to a frame of the driver's domain.
  document.domain = location.hostname;
  window.visible = (selector) =>
    [...document.querySelectorAll(selector)].filter((element) => {
      const { width, height } = element.getBoundingClientRect();
      return width && height && getComputedStyle(element).visibility === 'visible';
    });
  /** Waits for the one match that takes input, and focuses it or the control that it is in. */
  window.reach = async (selector) => {
    const element = await when(() => visible(selector).find((element) => !element.closest('[inert],:disabled')));
    if (visible(selector).length > 1) throw new Error(`Several elements match ${selector}.`);
    element.closest('a,button,input')?.focus();
    return element;
  };
}

/** Opens a page in the tab, and returns someone who uses it. The events are synthetic: a key has no default action. */
export async function visit(tab, page) {
  await tab.open(page);
  await tab.run(install);
  const poll = (action, ...args) => expect.poll(() => tab.run(action, ...args), { intervals: [20, 50, 100] });
  return {
    click: (selector) =>
      tab.run(async (selector) => {
        const element = await reach(selector);
        // A pointer cannot click what something else covers.
        await when(() => {
          element.scrollIntoView({ block: 'nearest' });
          const { x, y, width, height } = element.getBoundingClientRect();
          return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        });
        element.click();
      }, selector),
    fill: (selector, value) => tab.run(async (selector, value) => void ((await reach(selector)).value = value), selector, value),
    focus: (selector) => tab.run(async (selector) => void (await reach(selector)), selector),
    press: (key) =>
      tab.run(
        (key) =>
          void document.activeElement.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true, cancelable: true })),
        key,
      ),
    /** Back or Forward. It waits for the move, so that the next step is not fetched during it. */
    go: (steps) =>
      tab.run(async (steps) => {
        const moved = new Promise((resolve) => addEventListener('popstate', resolve, { once: true }));
        history.go(steps);
        await moved;
      }, steps),
    load: (name) => tab.run((name) => outcome(Package.load(name)), name),
    log: () => tab.run(() => log),

    // The rest are expectations, which ask again until they are met.
    /** A property of each visible match. */
    sees: (selector, property = 'textContent') =>
      poll((selector, property) => visible(selector).map((element) => element[property]), selector, property),
    /** The number of matches, visible or not. */
    count: (selector) => poll((selector) => document.querySelectorAll(selector).length, selector),
    /** The text of the first match, visible or not. */
    text: (selector) => poll((selector) => $(selector)?.textContent, selector),
    /** The codes of the visible alerts. */
    errors: () => poll(() => visible('[role=alert]').map((alert) => alert.dataset.ladingError)),
    isOn: (selector) => poll((selector) => document.activeElement.matches(selector), selector),
    url: () => poll(() => location.href),
  };
}
