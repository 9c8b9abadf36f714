// The two applications of e2e/real, as one build and split, on a slow network and processor.
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { APPLICATIONS } from '../../e2e/real/applications.js';
import { copyApplication, follow } from '../../e2e/real/support.js';
import { timeScript } from '../process.js';
import { serve } from '../server.js';
import { visit } from '../slow-visit.js';
import { inTurn } from '../statistics.js';
import { bytesChanged, filesIn } from './counts.js';

const BUILD_ROUNDS = 3;

/** Two screens of each, with a text that shows only when their code has run and their data has come. */
const SCREENS = {
  React: {
    first: { at: '/', text: '10.742,75', folder: 'src/features/overview', view: './index.tsx' },
    feature: { at: '/orders', text: '17. Mai 2026', folder: 'src/features/orders', view: './index.tsx' },
  },
  Vue: {
    first: { at: '/', text: 'Hinges', folder: 'src/views/dashboard', view: './index.vue' },
    feature: { at: '/stock', text: '20. Oktober', folder: 'src/views/stock', view: './List.vue' },
  },
};

/** An ordinary change to that feature: an icon and a utility class that nothing has used yet. */
const CHANGES = {
  React: [
    ['{ Eye }', '{ Eye, Truck }'],
    ['All orders', 'All orders <Truck className="ms-13" />'],
  ],
  Vue: [
    ['import Level', "import { Van } from '@element-plus/icons-vue';\nimport Level"],
    ['All items', 'All items <Van class="ms-13 w-5" />'],
  ],
};

export async function measureApplications({ browser, rounds, say, cleanUps }) {
  const results = {};
  for (const [title, screens] of Object.entries(SCREENS)) {
    say(`Building and shipping the ${title} application`);
    const name = title.toLowerCase();
    const [plain, split] = [await copyApplication(name), await copyApplication(name)];
    cleanUps.push(plain.remove, split.remove);
    await adopt(split, APPLICATIONS[name]);
    const builds = await inTurn(Math.min(rounds, BUILD_ROUNDS), { Vite: () => build(plain), Lading: () => build(split) });
    await lading(split, 'publish', '--to', 'site');
    const sites = { Vite: await serve(path.join(plain.root, 'dist')), Lading: await serve(path.join(split.root, 'site')) };
    sites.inline = await serve(await buildInline(split, APPLICATIONS[name], screens));

    const { folder, view } = screens.feature;
    const change = (app) => CHANGES[title].forEach((edit) => app.edit(path.join(folder, view), ...edit));
    const bytes = await bytesAfter(plain, APPLICATIONS[name], change);
    change(split);
    const ships = await inTurn(Math.min(rounds, BUILD_ROUNDS), {
      Vite: () => build(plain),
      Lading: () => shipAlone(split, path.basename(folder)),
    });
    const [before, after] = ['site', 'dist-shipped'].map((one) => filesIn(path.join(split.root, one)));
    bytes.Lading = bytesChanged(before, after);
    sites.changedVite = await serve(path.join(plain.root, 'dist'));
    sites.carrying = await serve(path.join(split.root, 'dist-shipped'));
    cleanUps.push(...Object.values(sites).map((site) => site.close));

    say(`Visiting the ${title} application`);
    const hasDeepLink = (key) => ['Vite', 'inline'].includes(key);
    const samplers = Object.entries(sites).map(([key, site]) => [key, () => visit(browser, site, screens, hasDeepLink(key))]);
    results[title] = { builds, ships, bytes, visits: await inTurn(rounds, Object.fromEntries(samplers)) };
  }
  return results;
}

const lading = (app, ...args) => timeScript(app.root, 'node_modules/lading/dist/cli/bin.js', ...args);

function remove(app, ...folders) {
  for (const folder of folders) rmSync(path.join(app.root, folder), { recursive: true, force: true });
}

/** With no cache, as in a fresh checkout. */
function build(app, outDir = 'dist') {
  remove(app, outDir, 'node_modules/.vite', 'node_modules/.cache');
  return timeScript(app.root, app.viteBin, 'build', '--outDir', outDir);
}

function shipAlone(app, name) {
  remove(app, 'dist', 'dist-shipped', 'node_modules/.vite', 'node_modules/.cache');
  cpSync(path.join(app.root, 'site'), path.join(app.root, 'dist-shipped'), { recursive: true });
  return lading(app, 'ship', name, '--to', 'dist-shipped');
}

async function adopt(app, { config, folders }) {
  const { code, stdout, stderr } = await app.lading('adopt', folders, '--json');
  if (code) throw new Error(stdout + stderr);
  follow(app, config, JSON.parse(stdout));
}

/** With `inline`, the two routes stand in the descriptors. The sources are left as they were. */
async function buildInline(app, { config }, screens) {
  const files = [config, ...Object.values(screens).map(({ folder }) => `${folder}/package.json`)];
  const before = Object.fromEntries(files.map((file) => [file, app.read(file)]));
  app.edit(config, 'autoShare: true', 'autoShare: true, inline: true');
  for (const { at, folder, view } of Object.values(screens)) {
    const descriptor = JSON.parse(app.read(`${folder}/package.json`));
    app.write({ [`${folder}/package.json`]: { ...descriptor, lading: { ...descriptor.lading, routes: { [at]: view } } } });
  }
  await build(app, 'dist-inline');
  app.write(before);
  return path.join(app.root, 'dist-inline');
}

/** What one build makes a returning user fetch after the change, by default and with `chunkImportMap`. It leaves the change made. */
async function bytesAfter(app, { config }, change) {
  app.write({
    'mapped.config.js': `import config from './${config}';\nexport default { ...config, build: { ...config.build, chunkImportMap: true } };`,
  });
  async function buildMapped() {
    await timeScript(app.root, app.viteBin, 'build', '--config', 'mapped.config.js', '--outDir', 'dist-mapped');
    return filesIn(path.join(app.root, 'dist-mapped'));
  }
  const [plain, mapped] = [filesIn(path.join(app.root, 'dist')), await buildMapped()];
  change(app);
  await build(app);
  return {
    Vite: bytesChanged(plain, filesIn(path.join(app.root, 'dist'))),
    chunkImportMap: bytesChanged(mapped, await buildMapped()),
  };
}
