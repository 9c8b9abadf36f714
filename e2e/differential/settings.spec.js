import { contentsOf, IMAGE } from '../tools/harness.js';
import { expect, expectSame, test } from './harness.js';

const image = (id) => IMAGE.replace('<svg', `<svg id="${id}"`);

/** URLs differ by hashes and folders, so what counts is the file that they lead to. */
const FOLLOW = `
  window.follow = async (url) => (await (await fetch(url)).text()).match(/<svg id=.(\\w+)/)?.[1] ?? 'nothing at ' + url;
  window.background = (className) => {
    const element = document.body.appendChild(Object.assign(document.createElement('p'), { className }));
    return follow(getComputedStyle(element).backgroundImage.slice(5, -2));
  };`;

const FILES = { 'host.js': FOLLOW, 'public/logo.svg': image('logo'), 'public/deep/a b.svg': image('spaced') };

const URLS = [
  {
    name: 'public files in CSS',
    packages: {
      sheets: {
        'index.js': `import './eager.css';
          export const observe = async () => (await import('./lazy.js'), Promise.all(['eager', 'spaced', 'own', 'lazy'].map(background)));`,
        'eager.css': `.eager { background: url(/logo.svg) } .spaced { background: url('/deep/a b.svg?v=1#x') } .own { background: url(./own.svg) }`,
        'lazy.js': `import './lazy.css';`,
        'lazy.css': `.lazy { background: url("/logo.svg") }`,
        'own.svg': image('own'),
      },
    },
    expected: ['logo', 'spaced', 'own', 'logo'],
  },
  {
    name: 'public files in scripts',
    packages: {
      scripts: {
        'index.js': `import logo from '/logo.svg';
          import asked from '/logo.svg?url';
          export async function observe() {
            const urls = [logo, asked, new URL('/logo.svg', import.meta.url), import.meta.env.BASE_URL + 'logo.svg'];
            return Promise.all([...urls, (await import('./lazy.js')).default].map(follow));
          }`,
        'lazy.js': `export { default } from '/deep/a b.svg';`,
      },
    },
    expected: ['logo', 'logo', 'logo', 'logo', 'spaced'],
  },
  {
    name: 'own files, by import and by import.meta.url',
    packages: {
      assets: {
        'index.js': `import own from './own.svg';
          import inline from './inline.css?inline';
          export async function observe(name = 'own') {
            document.head.append(Object.assign(document.createElement('style'), { textContent: inline }));
            const urls = [own, new URL('./own.svg', import.meta.url), new URL(\`./\${name}.svg\`, import.meta.url)];
            const source = await fetch(import.meta.url);
            return [...(await Promise.all(urls.map(follow))), await background('inline'), /javascript/.test(source.headers.get('content-type'))];
          }`,
        'inline.css': `.inline { background: url(/logo.svg) }`,
        'own.svg': image('own'),
      },
    },
    expected: ['own', 'own', 'own', 'logo', true],
  },
  {
    name: 'workers',
    packages: {
      workers: {
        'index.js': `import Imported from './work.js?worker';
          const answer = (worker) => new Promise((resolve, reject) => Object.assign(worker, { onmessage: ({ data }) => resolve(data), onerror: reject }));
          export const observe = () => Promise.all([new Worker(new URL('./work.js', import.meta.url), { type: 'module' }), new Imported()].map(answer));`,
        'work.js': `import { double } from './double.js'; postMessage([double(21), double(1)]);`,
        'double.js': `export function double(aLongParameterName) { return aLongParameterName * 2; }`,
      },
    },
    expected: [
      [42, 2],
      [42, 2],
    ],
  },
];

const seesBase = (expected, inDev) => ({
  name: 'BASE_URL',
  packages: { base: { 'index.js': `export const observe = () => [import.meta.env.BASE_URL, { ...import.meta.env }.BASE_URL];` } },
  expected: [expected, expected],
  inDev: [inDev, inDev],
});

const isMinified = (_project, folder) =>
  !Object.entries(contentsOf(folder)).some(([name, text]) => name.endsWith('.js') && text.includes('aLongParameterName'));

const BASES = [
  { title: '"/"', config: { base: '/' }, at: '/', seen: ['/', '/'] },
  { title: '"/app/"', config: { base: '/app/' }, at: '/app/', seen: ['/app/', '/app/'] },
  { title: '"./"', config: { base: './' }, at: '/any/where/', seen: ['./', '/'] },
  { title: '""', config: { base: '' }, at: '/any/where/', seen: ['./', '/'] },
  {
    title: 'that a plugin sets',
    plugins: `{ name: 'base', config: () => ({ base: '/set/' }) }`,
    at: '/set/',
    seen: ['/set/', '/set/'],
  },
];

for (const { title, seen, ...settings } of BASES) {
  test(`URLs lead to the same files under the base ${title}`, async ({ threeWays }) => {
    const cases = [...URLS, seesBase(...seen)];
    const results = await threeWays({ cases, files: FILES, afterBuild: isMinified, ...settings });
    expectSame(cases, results);
    expect([results.plain.afterBuild, results.built.afterBuild], 'workers are minified').toEqual([true, true]);
  });
}

test("packages get the host's settings, wherever they were made", async ({ threeWays }) => {
  const cases = [
    {
      name: 'settings',
      packages: {
        settings: {
          'index.js': `import which from 'conditional';
            import aliased from '#aliased';
            import classes from './names.module.css';
            export const observe = () =>
              [TOP, typeof CLIENT === 'undefined' ? 'unset' : CLIENT, BY_PLUGIN, typeof BY_ENVIRONMENT === 'undefined' ? 'unset' : BY_ENVIRONMENT,
               import.meta.env.APP_WORD, which, aliased, classes.title];`,
          'names.module.css': `.title { order: 1 }`,
        },
      },
      expected: ['top', 'client', 'plugin', 'environment', 'word', 'special', 'aliased', 'my-title'],
    },
  ];
  const config = {
    define: { TOP: '"top"' },
    envPrefix: 'APP_',
    css: { modules: { generateScopedName: 'my-[local]' } },
    environments: { client: { define: { CLIENT: '"client"' }, resolve: { conditions: ['special', 'browser'] } } },
  };
  const plugins = `{
    name: 'settings',
    config: () => ({ define: { BY_PLUGIN: '"plugin"' }, resolve: { alias: { '#aliased': '/aliased.js' } } }),
    configEnvironment: () => ({ define: { BY_ENVIRONMENT: '"environment"' } }),
  }`;
  const exports = { special: './special.js', default: './usual.js' };
  const files = {
    '.env': 'APP_WORD=word',
    'aliased.js': `export default 'aliased';`,
    'node_modules/conditional/package.json': { name: 'conditional', version: '1.0.0', type: 'module', exports },
    'node_modules/conditional/special.js': `export default 'special';`,
    'node_modules/conditional/usual.js': `export default 'usual';`,
  };
  expectSame(cases, await threeWays({ cases, files, config, plugins }));
});

test('@vitejs/plugin-legacy changes nothing for a current browser', async ({ threeWays }) => {
  const cases = URLS.slice(0, 2);
  const imports = `import legacy from '@vitejs/plugin-legacy';`;
  expectSame(cases, await threeWays({ cases, files: FILES, imports, plugins: 'legacy()' }));
});

test('unplugin-vue-components finds and declares the same components', async ({ threeWays }) => {
  const showing = (name, template) => ({
    name,
    packages: {
      [name]: {
        'index.js': `import View from './View.vue'; export const observe = () => textOf(View);`,
        'View.vue': `<template>${template}</template>`,
      },
    },
    expected: `local ${name}`,
  });
  const cases = ['first', 'second', 'third'].map((name) =>
    showing(name, `<Local /> <Kit${name[0].toUpperCase() + name.slice(1)} />`),
  );
  const files = {
    'src/components/Local.vue': '<template>local</template>',
    'kit.js': ['First', 'Second', 'Third', 'Host']
      .map((name) => `export const Kit${name} = () => '${name.toLowerCase()}';`)
      .join('\n'),
    'Host.vue': '<template><KitHost /></template>',
    'host.js': `import { createApp } from 'vue';
      import Host from './Host.vue';
      window.textOf = (view) => {
        const element = document.createElement('div');
        createApp(view).mount(element);
        return element.textContent;
      };
      textOf(Host);`,
  };
  // Each build starts without the file, as a fresh checkout does.
  async function declared(project) {
    // The plugin writes it at most twice a second, and so after the build has ended.
    await expect(() => expect(project.read('components.d.ts')).toContain('KitHost')).toPass({ timeout: 20_000 });
    const names = project.read('components.d.ts').match(/\w+(?=: typeof import)/g);
    project.write({ 'components.d.ts': undefined });
    return [...new Set(names)].sort();
  }
  const results = await threeWays({
    cases,
    files,
    options: { shared: ['vue'] },
    imports: `import vue from '@vitejs/plugin-vue'; import components from 'unplugin-vue-components/vite';`,
    plugins: `vue(), components({ dts: true, resolvers: [(name) => (name.startsWith('Kit') ? { name, from: '/kit.js' } : undefined)] })`,
    afterBuild: declared,
  });
  expectSame(cases, results);
  expect(results.plain.afterBuild).toEqual(expect.arrayContaining(['KitFirst', 'KitHost', 'KitSecond', 'KitThird', 'Local']));
  expect(results.built.afterBuild).toEqual(results.plain.afterBuild);
});
