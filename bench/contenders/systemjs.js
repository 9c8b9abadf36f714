import { readFileSync } from 'node:fs';
import { rollup } from 'rollup';
import { minify } from 'vite';
import { createProject } from '../../e2e/support/project.js';
import { allFilesOf } from '../../demo/generator/sources.js';
import { DRIVE, MOUNT, pageOf } from './host.js';

const installed = (file) => readFileSync(new URL(`../node_modules/${file}`, import.meta.url));

const rootConfig = (roots) => `
System.import('single-spa').then(({ registerApplication, start, triggerAppChange }) => {
  let wanted;
  ${MOUNT}
  for (const name of ${JSON.stringify(roots)}) {
    const lifecycles = (exports) => ({ bootstrap: async () => {}, mount: async () => mount(exports), unmount: async () => {} });
    registerApplication({ name, app: () => System.import(name).then(lifecycles), activeWhen: () => wanted === name });
  }
  const show = (name) => ((wanted = name), triggerAppChange());
  start();
  ${DRIVE}
});`;

/** Each package is a `System.register` module, named in an import map. Its CSS is a SystemJS CSS module. */
export async function buildSystemjs(packages, roots) {
  const project = createProject({});
  const sources = allFilesOf(packages);
  const imports = { 'single-spa': '/single-spa.js' };
  const depcache = {};
  for (const { name, requires } of packages) {
    const code = sources[`packages/${name}/src/index.js`].replace(
      "import './style.css';",
      `import sheet from '/${name}/style.css'; document.adoptedStyleSheets.push(sheet);`,
    );
    const bundle = await rollup({
      input: name,
      external: (id) => id !== name,
      makeAbsoluteExternalsRelative: false,
      plugins: [{ name: 'source', resolveId: (id) => id, load: () => code }],
    });
    const { output } = await bundle.generate({ format: 'system' });
    project.write({
      [`dist/${name}/index.js`]: (await minify('index.js', output[0].code)).code,
      [`dist/${name}/style.css`]: sources[`packages/${name}/src/style.css`],
    });
    imports[name] = `/${name}/index.js`;
    depcache[imports[name]] = [...requires, `/${name}/style.css`];
  }
  const page = (map) =>
    pageOf(
      roots,
      `<script type="systemjs-importmap">${JSON.stringify(map)}</script><link rel="preload" as="script" href="/single-spa.js">
      <script src="/system.js"></script><script defer src="/main.js"></script>`,
    );
  project.write({
    'dist/system.js': installed('systemjs/dist/system.min.js'),
    'dist/single-spa.js': installed('single-spa/lib/es2015/system/single-spa.min.js'),
    'dist/main.js': rootConfig(roots),
    'dist/index.html': page({ imports }),
    'dist/depcache/index.html': page({ imports, depcache }),
  });
  return project;
}
