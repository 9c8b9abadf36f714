// The time and memory of building 600 packages, each build in a new process.
import { createProject } from '../../e2e/support/project.js';
import { viteFiles } from '../contenders/vite.js';
import { appFiles, describeApp } from '../../demo/generator/generate.js';
import { timeScript } from '../process.js';
import { inTurn } from '../statistics.js';

const packages = describeApp(600);

const timeBuild = ({ root }) => timeScript(root, 'node_modules/vite/bin/vite.js', 'build', '--logLevel', 'warn');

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
  return inTurn(Math.min(rounds, 3), {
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
