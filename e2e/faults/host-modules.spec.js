import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { createProject, packageFiles } from '../support/project.js';
import { configWith } from '../tools/harness.js';
import { INDEX_PAGE } from './harness/releases.js';
import { expect, onEveryEngine } from './harness/suite.js';

const late = (mark) => ({ 'late.js': `import './late.css'; export const late = () => ${mark};` });
const using = (name) =>
  packageFiles(
    name,
    {},
    { 'index.js': `import { late } from '/late.js'; import { ${name} } from '/${name}.js'; log.push(late() + ${name});` },
  );

/** Two builds of a host that provides a script and a sheet late, in a chunk that two packages share. */
async function buildHosts() {
  const app = createProject({
    'vite.config.js': configWith({ autoShare: true }),
    'main.js': `import { Package } from 'lading'; window.built = Package;`,
    'late.css': '#app { width: 7px }',
    'A.js': 'export const A = 0;',
    'B.js': 'export const B = 0;',
    ...using('A'),
    ...using('B'),
  });
  const builds = [];
  for (const mark of [1, 2]) {
    app.write(late(mark));
    await app.build();
    cpSync(app.dist, app.dist + mark, { recursive: true });
    builds.push({ folder: path.resolve(app.dist + mark), script: /<script.*<\/script>/.exec(app.read('dist/index.html'))[0] });
  }
  return { builds, remove: app.remove };
}

const load = (tab) =>
  tab.run(async () => ({ result: await outcome(built.load('A')), log, width: getComputedStyle($('#app')).width === '7px' }));
const WORKS = { result: 'ok', log: [1], width: true };

onEveryEngine((test) => {
  let hosts;
  test.beforeAll(async () => (hosts = await buildHosts()));
  test.afterAll(() => hosts.remove());
  test.beforeEach(async ({ site, tab }) => {
    site.mount('/', hosts.builds[0].folder);
    await tab.open({ head: hosts.builds[0].script });
  });

  for (const [kind, file] of Object.entries({ script: /assets\/late.*js/, sheet: /assets\/late.*css/ })) {
    test(`the host's late ${kind} is tried again within one load`, async ({ site, tab }) => {
      site.fail(file, { status: 503 }, 2);
      expect(await load(tab)).toEqual(WORKS);
    });

    for (const [code, fault] of Object.entries({
      network: { status: 503 },
      'not-found': { status: 404 },
      'wrong-content-type': INDEX_PAGE,
    })) {
      test(`the host's late ${kind} fails with ${code}, and loads when it is mended`, async ({ site, tab }) => {
        const mend = site.fail(file, fault);
        expect(await load(tab)).toMatchObject({ result: { code, package: 'A', url: expect.stringMatching(file) }, log: [] });
        mend();
        expect(await load(tab)).toEqual(WORKS);
      });
    }
  }

  for (const status of [404, 403]) {
    test(`a late file that the host's deploy has removed is a mismatch, where the store answers ${status}`, async ({
      site,
      tab,
    }) => {
      const [old, next] = hosts.builds.map(({ folder }) => readdirSync(path.join(folder, 'assets')));
      site.mount('/', hosts.builds[1].folder);
      for (const file of old) if (!next.includes(file)) site.fail(`/assets/${file}`, { status });
      const result = { code: 'version-mismatch', package: 'A', message: expect.stringContaining('Reload the page') };
      expect(await load(tab)).toMatchObject({ result, log: [] });
    });
  }

  test('a user who has to sign in is not told of a deploy', async ({ site, tab }) => {
    await tab.run(() => built.ready);
    site.fail(/^\/(assets\/|packages\/manifest)/, { status: 403 });
    expect((await load(tab)).result.code).toBe('forbidden');
  });
});
