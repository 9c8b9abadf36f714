// How the time of `lading check` and `lading graph` grows with a manifest, in the shapes that are hardest for them.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { temporaryFolder, writeFiles } from '../../e2e/support/project.js';
import { ROOT } from '../../scripts/run.js';
import { inTurn } from '../statistics.js';

const SIZES = { small: 12_500, large: 50_000 };

/** What the package with an index requires. */
const SHAPES = {
  'a chain': (index) => (index ? [`P${index - 1}.x`] : []),
  wildcards: (index) => (index % 2 ? [`P${index - 1}.*`] : []),
  'a lattice': (index) =>
    [index - 1, index - 7, index >> 1].filter((other) => other >= 0 && other < index).map((other) => `P${other}.x`),
};

const manifestOf = (size, requiresOf) => ({
  packages: Object.fromEntries(
    Array.from({ length: size }, (_, index) => [
      `P${index}.x`,
      { js: { url: `${index}.js`, size: 1000 }, requires: requiresOf(index) },
    ]),
  ),
});

function timeCommand(cwd, args) {
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [path.join(ROOT, 'dist/cli/bin.js'), ...args], { cwd });
  if (status !== 0) throw new Error(`"lading ${args.join(' ')}" failed. ${stderr}`);
  return performance.now() - began;
}

export function measureTools({ rounds, say, cleanUps }) {
  say('check and graph of 50,000 packages');
  const folder = temporaryFolder();
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  const samplers = {};
  for (const [shape, requiresOf] of Object.entries(SHAPES)) {
    for (const size of Object.values(SIZES))
      writeFiles(folder, { [`${shape}-${size}.json`]: JSON.stringify(manifestOf(size, requiresOf)) });
    for (const command of [['check', '--skip-files'], ['graph']]) {
      const time = (size) => timeCommand(folder, [...command, `${shape}-${size}.json`]);
      samplers[`\`${command[0]}\` of ${shape}`] = () => ({ small: time(SIZES.small), large: time(SIZES.large) });
    }
  }
  return inTurn(Math.min(rounds, 3), samplers);
}
