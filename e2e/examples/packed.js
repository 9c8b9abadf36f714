import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { pack } from '../../scripts/pack.js';
import { ROOT } from '../../scripts/run.js';
import { copyProject, installOnce } from '../hosts/support.js';

const execute = promisify(execFile);

/** A copy of an example, with its own tools and with Lading from the tarball. Its `node` runs a script and returns the output. */
export async function packedExample(folder) {
  const installed = await installOnce(path.join(ROOT, folder));
  const project = await copyProject(folder);
  const modules = path.join(project.root, 'node_modules');
  for (const name of Object.keys(JSON.parse(readFileSync(path.join(ROOT, folder, 'package.json'), 'utf8')).devDependencies)) {
    const link = path.join(modules, name);
    mkdirSync(path.dirname(link), { recursive: true });
    rmSync(link, { force: true });
    symlinkSync(path.join(installed, name), link, 'junction');
  }
  const [lading, staging] = ['lading', '.packed'].map((name) => path.join(modules, name));
  rmSync(lading);
  for (const made of [lading, staging]) mkdirSync(made);
  await execute('tar', ['-xzf', pack(staging), '--strip-components=1', '-C', lading]);
  async function node(script, ...args) {
    const { stdout, stderr } = await execute(process.execPath, [script, ...args], { cwd: project.root });
    return stripVTControlCharacters(stdout + stderr);
  }
  return { ...project, node };
}
