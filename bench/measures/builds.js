// The time and memory of building 600 packages, each build in a new process.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { createProject } from '../../e2e/support/project.js';
import { viteFiles } from '../contenders/vite.js';
import { appFiles, describeApp } from '../../demo/generator/generate.js';
import { inTurn } from '../statistics.js';

const packages = describeApp(600);

/** The resident bytes of a process and all below it. */
async function memoryOf(pid) {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const tree = new Set([pid]);
  for (const parent of tree) for (const [child, of] of rows) if (of === parent) tree.add(child);
  return rows.reduce((sum, [one, , kilobytes]) => sum + (tree.has(one) ? kilobytes * 1024 : 0), 0);
}

async function timeBuild({ root, dist }) {
  const began = performance.now();
  const vite = path.join(root, 'node_modules/vite/bin/vite.js');
  const child = spawn(process.execPath, [vite, 'build', '--logLevel', 'warn'], { cwd: root, stdio: 'inherit' });
  let memory = 0;
  const watcher = setInterval(() => memoryOf(child.pid).then((bytes) => (memory = Math.max(memory, bytes))), 500);
  const [code] = await once(child, 'exit');
  clearInterval(watcher);
  if (code || !existsSync(path.join(dist, 'index.html'))) throw new Error('A build failed. Its output is above.');
  return { ms: performance.now() - began, memory };
}

async function inNewProject(files, use) {
  const project = createProject(files);
  try {
    return await use(project);
  } finally {
    await project.remove();
  }
}

export function measureBuilds({ rounds, say }) {
  say('Building 600 packages: cold, and after an edit');
  const { name } = packages.at(-1);
  return inTurn(Math.min(rounds, 5), {
    Vite: () => inNewProject(viteFiles(packages, [name]), timeBuild),
    Lading: () =>
      inNewProject(appFiles(600), async (project) => {
        const cold = await timeBuild(project);
        const builtFile = () => JSON.stringify(JSON.parse(project.read('dist/packages/manifest.json')).packages[name].js);
        const before = builtFile();
        const source = `packages/${name}/src/index.js`;
        project.write({ [source]: project.read(source).replace('Made of', 'Built from') });
        const { ms: edited } = await timeBuild(project);
        if (builtFile() === before) throw new Error('The build missed the edit.');
        return { ...cold, edited };
      }),
  });
}
