import { Application, createRouter, Package } from 'lading';

const [search, count, nav] = ['search', 'count', 'screens'].map((id) => document.getElementById(id));
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function Home(element) {
  element.append(
    make('h2', { textContent: 'Choose a screen' }),
    make('p', {
      textContent:
        'Each screen is a package of its own, and none is loaded yet. Rest the pointer on a link and it is fetched before you click. A dot marks what is loaded.',
    }),
  );
}

const application = new Application({ root: '#outlet', views: { Home } });
Package.configure({ manifest: `${import.meta.env.BASE_URL}packages/manifest.json`, application });
application.launch();
const router = createRouter({ outlet: '#outlet', mode: 'hash', routes: { '/': 'Home' } });

const homeTitle = document.title;
let packages = [];
let current;
const loaded = new Set();
const links = new Map();

function mark(name) {
  const link = links.get(name);
  if (!link) return;
  link.classList.toggle('loaded', Package.isLoaded(name));
  link.ariaCurrent = name === current ? 'page' : null;
}

function showCount() {
  count.textContent = `${links.size} ${links.size === 1 ? 'screen' : 'screens'} · ${loaded.size} of ${packages.length} packages loaded`;
}

function showTitle() {
  const screen = packages.find(({ name }) => name === current);
  document.title = screen ? `${screen.meta.title} · ${current.split('.')[0]}` : homeTitle;
}

function showList() {
  const words = search.value.toLowerCase().split(' ');
  const areas = new Map();
  links.clear();
  for (const { name, routes, meta } of packages) {
    const [area] = name.split('.');
    if (!routes.length || !words.every((word) => `${area} ${meta.title}`.toLowerCase().includes(word))) continue;
    if (!areas.has(area))
      areas
        .set(area, make('section'))
        .get(area)
        .append(make('h2', { textContent: area }));
    links.set(name, make('a', { href: `#${routes[0].replace('/*', '')}`, textContent: meta.title }));
    areas.get(area).append(links.get(name));
  }
  [current, ...loaded].forEach(mark);
  nav.replaceChildren(...areas.values());
  if (packages.length && !links.size) nav.append(make('p', { textContent: `No screen matches “${search.value.trim()}”.` }));
  showCount();
}

search.addEventListener('input', showList);
search.addEventListener('keydown', ({ key }) => key === 'Enter' && nav.querySelector('a')?.click());

router.current$.subscribe((route) => {
  const before = current;
  current = route.package;
  [before, current].forEach(mark);
  showTitle();
});

Package.events$.subscribe((event) => {
  if (event.type === 'manifest') {
    packages = Package.list();
    showList();
    showTitle();
  } else if (event.type === 'status') {
    loaded[event.status === 'loaded' ? 'add' : 'delete'](event.package);
    mark(event.package);
    showCount();
  }
});

// The router explains the failure, and offers Retry.
Package.ready.catch(() => (count.textContent = 'The screens could not be listed.'));
