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
  count.textContent = `${links.size} screens · ${loaded.size} of ${packages.length} packages loaded`;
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
  showCount();
}

search.addEventListener('input', showList);
search.addEventListener('keydown', ({ key }) => key === 'Enter' && nav.querySelector('a')?.click());

router.current$.subscribe((route) => {
  const before = current;
  current = route.package;
  [before, current].forEach(mark);
});

Package.events$.subscribe((event) => {
  if (event.type === 'manifest') {
    packages = Package.list();
    showList();
  } else if (event.type === 'status') {
    loaded[event.status === 'loaded' ? 'add' : 'delete'](event.package);
    mark(event.package);
    showCount();
  }
});

Package.ready.catch((error) => (count.textContent = error.message));
