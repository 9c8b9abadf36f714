import path from 'node:path';
import { applicationFiles, NAMES, screenOf, visit } from '../carrying/site.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { contentsOf, HOST, openHost } from '../tools/harness.js';
import { copyApplication, succeeds } from './support.js';

const view = (classes, sheet) => `import '${sheet}';
  export const views = { Main: (element) => void element.append(Object.assign(document.createElement('p'), { className: '${classes}' })) };`;

const styleOf = (page, selector, property) =>
  page.locator(selector).evaluate((element, property) => getComputedStyle(element)[property], property);

async function hostWith(name, plugin, files) {
  const app = await copyApplication(name);
  app.write({
    src: undefined,
    'vite.config.js': `import { lading } from 'lading/vite'; import utilities from '${plugin}';
      export default { plugins: [lading({ autoShare: true }), utilities()] };`,
    'index.html': '<!doctype html><nav class="hidden md:flex">Menu</nav><script type="module" src="/main.js"></script>',
    ...files,
  });
  const build = async () => expect(await app.vite('build')).toMatchObject({ code: 0 });
  return { ...app, build, dist: path.join(app.root, 'dist') };
}

test("a package's own Tailwind sheet styles it, and leaves the host and other packages as they were", async ({ page, site }) => {
  const own = (name, classes) =>
    packageFiles(name, {}, { 'index.js': view(classes, './own.css'), 'own.css': '@import "tailwindcss";' });
  const app = await hostWith('react', '@tailwindcss/vite', {
    'host.css': '@import "tailwindcss" source(none); @source "./index.html";',
    'main.js': `import './host.css'; ${HOST}`,
    ...own('A', 'hidden md:grid p-7'),
    ...own('B', 'm-3'),
  });
  try {
    await app.build();
    site.mount('/', app.dist);
    await openHost(page, site.origin);
    await page.evaluate(() => show('A'));
    expect(await styleOf(page, '#A p', 'padding')).toBe('28px');
    expect(await styleOf(page, '#A p', 'display')).toBe('grid');
    expect(await styleOf(page, 'nav', 'display')).toBe('flex');

    const before = contentsOf(path.join(app.dist, 'packages/A'));
    app.write(own('B', 'm-9'));
    await app.build();
    expect(contentsOf(path.join(app.dist, 'packages/A'))).toEqual(before);
  } finally {
    app.remove();
  }
});

test("a package that imports UnoCSS's sheet gets the host's, with its classes", async ({ page, site }) => {
  const app = await hostWith('vue', 'unocss/vite', {
    'main.js': `import 'virtual:uno.css'; ${HOST}`,
    ...packageFiles('A', {}, { 'index.js': `// @unocss-include\n${view('p-7', 'virtual:uno.css')}` }),
  });
  try {
    await app.build();
    site.mount('/', app.dist);
    await openHost(page, site.origin);
    await page.evaluate(() => show('A'));
    expect(await styleOf(page, '#A p', 'padding')).toBe('28px');
    expect(await styleOf(page, 'nav', 'display')).toBe('flex');
  } finally {
    app.remove();
  }
});

for (const [name, plugin, sheet] of [
  ['react', '@tailwindcss/vite', './host.css'],
  ['vue', 'unocss/vite', 'virtual:uno.css'],
]) {
  test(`a new host keeps the live sheet's classes, with ${plugin}`, async ({ page, site }) => {
    const app = await hostWith(name, plugin, {
      'host.css': '@import "tailwindcss";',
      'main.js': `import '${sheet}'; ${HOST}`,
      // Tailwind reads the config too, so the classes are not spelt out in it.
      'vite.config.js': `import { lading } from 'lading/vite'; import utilities from '${plugin}';
        const live = { name: 'lading:live', api: { releases: [], classes: ['p-' + 13, 'md:m-[' + 3 + 'px]', 'not-a-utility'] } };
        export default { plugins: [lading({ autoShare: true }), utilities(), live] };`,
    });
    try {
      await app.build();
      expect(JSON.parse(app.read('dist/packages/host.json')).utilities.classes).toContain('p-13');
      site.mount('/', app.dist);
      await openHost(page, site.origin);
      await page.evaluate(() => (document.body.className = 'p-13 md:m-[3px]'));
      expect([await styleOf(page, 'body', 'padding'), await styleOf(page, 'body', 'margin')]).toEqual(['52px', '3px']);
    } finally {
      app.remove();
    }
  });
}

for (const [name, plugin, sheet] of [
  ['react', '@tailwindcss/vite', './host.css'],
  ['vue', 'unocss/vite', 'virtual:uno.css'],
]) {
  test(`classes that packages carry style every element as one build does, with ${plugin}`, async ({ page, site }) => {
    const showing = (...classes) => `// @unocss-include
      export const run = () => ${JSON.stringify(classes)}.forEach((className) => document.body.append(Object.assign(document.createElement('p'), { className })));`;
    const files = applicationFiles(`import '${sheet}'; import './after.css';`);
    const app = await hostWith(name, plugin, {
      ...files,
      'host.css': '@import "tailwindcss";',
      'after.css': '.card { padding-top: 3px } p { font-size: 9px }',
      'index.html':
        '<!doctype html><nav class="hidden md:flex p-2 sm:p-4 gap-2 pl-1">Menu</nav><script type="module" src="/main.js"></script>',
      'plain.config.js': `import utilities from '${plugin}'; export default { plugins: [utilities()], build: { outDir: 'dist-plain' } };`,
      'vite.config.js': `import { lading } from 'lading/vite'; import utilities from '${plugin}';
        export default { plugins: [lading({ packages: 'features/*', autoShare: true }), utilities()] };`,
    });
    async function stylesIn(folder, order) {
      await visit(page, site, path.join(app.root, folder), order);
      return page.evaluate(() =>
        [...document.querySelectorAll('nav, p')].map((element) => {
          const { padding, gap, fontSize, display, color, animationName, boxShadow } = getComputedStyle(element);
          return [element.className, padding, gap, fontSize, display, color, animationName, boxShadow].join(' | ');
        }),
      );
    }
    try {
      await succeeds(app.lading('ship', '--to', 'site'));
      app.write(
        screenOf(
          'orders',
          showing(
            'p-13 text-[19px]',
            'p-13 sm:p-4',
            'p-13 md:p-11',
            'p-13 pl-1',
            'p-13 card',
            'gap-2 xl:gap-11',
            'block md:flex',
          ),
        ),
      );
      await succeeds(app.lading('ship', 'orders', '--to', 'site'));
      app.write(screenOf('billing', showing('p-13 text-[19px]', 'p-13 lg:p-9', 'text-rose-600 animate-spin shadow-lg')));
      await succeeds(app.lading('ship', 'billing', '--to', 'site'));
      await succeeds(app.vite('build', '--config', 'plain.config.js'));
      for (const order of [NAMES, NAMES.toReversed()])
        expect(await stylesIn('site', order)).toEqual(await stylesIn('dist-plain', order));
    } finally {
      app.remove();
    }
  });
}

test("UnoCSS's attributes ship alone, and a new host keeps them", async ({ page, site }) => {
  const markup = (text) => `// @unocss-include
    export const run = () => document.body.insertAdjacentHTML('beforeend', '${text}');`;
  const app = await hostWith('vue', 'unocss/vite', {
    ...applicationFiles(`import 'virtual:uno.css';`),
    'index.html': '<!doctype html><nav class="m-3 flex" border="2">Menu</nav><script type="module" src="/main.js"></script>',
    'uno.config.js': `import { presetAttributify, presetWind3 } from 'unocss'; export default { presets: [presetWind3(), presetAttributify()] };`,
    'vite.config.js': `import { lading } from 'lading/vite'; import utilities from 'unocss/vite';
      export default { plugins: [lading({ packages: 'features/*', autoShare: true }), utilities()] };`,
  });
  async function stylesOnSite() {
    await visit(page, site, path.join(app.root, 'site'), ['orders']);
    return Promise.all(['paddingTop', 'marginTop', 'display'].map((property) => styleOf(page, 'p', property)));
  }
  try {
    await succeeds(app.lading('ship', '--to', 'site'));
    // The host has the last two as a class, and as the value of another attribute.
    app.write(screenOf('orders', markup('<p pt-13px m="2" flex></p>')));
    await succeeds(app.lading('ship', 'orders', '--to', 'site'));
    expect(await stylesOnSite()).toEqual(['13px', '8px', 'flex']);

    app.write(screenOf('orders', markup('')));
    await succeeds(app.lading('ship', '--host-only', '--to', 'site'));
    expect(await stylesOnSite()).toEqual(['13px', '8px', 'flex']);
  } finally {
    app.remove();
  }
});
