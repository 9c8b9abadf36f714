// Prints the coverage that `vitest run --coverage` measured, with one line for each folder of src/.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from './run.js';

const MEASURES = ['lines', 'branches', 'functions'];

const { total, ...files } = JSON.parse(readFileSync(path.join(ROOT, '.cache/coverage/coverage-summary.json'), 'utf8'));

const folders = new Map();
for (const [file, counts] of Object.entries(files)) {
  const [folder, ...rest] = path.relative(path.join(ROOT, 'src'), file).split(path.sep);
  if (rest.length) folders.set(folder, [...(folders.get(folder) ?? []), counts]);
}

function percentage(counts) {
  const sum = (key) => counts.reduce((result, count) => result + count[key], 0);
  return sum('total') ? `${Math.floor((100 * sum('covered')) / sum('total'))}%` : '-';
}

const printRow = (label, cells) => console.log(label.padEnd(24) + cells.map((cell) => cell.padStart(11)).join(''));

printRow('Coverage by unit tests', MEASURES);
for (const [folder, counts] of [...folders, ['all', [total]]]) {
  const cells = MEASURES.map((measure) => percentage(counts.map((count) => count[measure])));
  printRow(`  ${folder}`, cells);
}
