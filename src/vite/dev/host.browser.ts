// The page that the dev server gives a project with no host. It is served as one module, so it imports types only.
import type * as Lading from '../../index.ts';

const STYLES = /* css */ `
body { margin: 0; font-family: system-ui, sans-serif }
#outlet { min-height: 60vh; padding: 16px 24px }
#packages { display: flex; flex-wrap: wrap; gap: 4px; padding: 10px 16px; background: #1b2330; font: 14px system-ui, sans-serif }
#packages a { padding: 4px 10px; border-radius: 6px; color: #dbe3ee; text-decoration: none }
#packages a:hover, #packages a[aria-current=true] { background: #3a475c; color: #fff }
`;

/** Shows a link for each package that is here, and the first of them. The page's query gives the `conditions`. */
export async function startHost({ Application, createRouter, Package }: typeof Lading, base: string): Promise<void> {
  const nav = Object.assign(document.createElement('nav'), { id: 'packages', ariaLabel: 'Packages' });
  const outlet = Object.assign(document.createElement('main'), { id: 'outlet' });
  document.head.append(Object.assign(document.createElement('style'), { textContent: STYLES }));
  document.body.prepend(nav, outlet);

  const application = new Application();
  const conditions = Object.fromEntries(new URLSearchParams(location.search));
  await Package.configure({ manifest: `${base}packages/manifest.json`, application, conditions });
  await Promise.all([application.launch(), Package.ready]);

  /** Each with a route of its own that needs no parameter, or else the one that the dev server has added. */
  const local = (): { name: string; route: string; isRouted: boolean }[] =>
    Package.list().flatMap(({ name, routes }) => {
      const patterns = Object.keys(routes);
      const route = patterns.find((pattern) => !pattern.includes(':'))?.replace(/\*$/, '');
      return patterns.at(-1)?.startsWith('/~/') ? { name, route: route!, isRouted: patterns.length > 1 } : [];
    });

  let current: string | undefined;
  function draw(): void {
    const links = local().map(({ name, route }) => {
      const href = base + route.slice(1) + location.search;
      return Object.assign(document.createElement('a'), { href, textContent: name, ariaCurrent: `${name === current}` });
    });
    const focused = [...nav.children].indexOf(document.activeElement!);
    nav.replaceChildren(...links);
    links[focused]?.focus();
  }

  const first = local().find(({ isRouted }) => isRouted) ?? local()[0];
  const defaultRoute = first && first.route !== '/' ? first.route + location.search : undefined;
  createRouter({ outlet, base, defaultRoute }).current$.subscribe((route) => {
    current = route.package;
    draw();
  });
  Package.events$.subscribe(({ type }) => type === 'manifest' && draw());
  draw();
}
