// Fails if files of src/ import each other in a circle. Imports of types count too, which ESLint's plugins pass over.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import typescript from 'typescript';
import { ROOT, stop } from './run.js';

const importsOf = (file) =>
  typescript
    .preProcessFile(readFileSync(path.join(ROOT, file), 'utf8'))
    .importedFiles.filter(({ fileName }) => /^\..*\.ts$/.test(fileName))
    .map(({ fileName }) => path.posix.join(path.posix.dirname(file), fileName));

const visited = new Set();
const circles = [];

function visit(file, way) {
  if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(' → '));
  if (visited.has(file)) return;
  visited.add(file);
  for (const next of importsOf(file)) visit(next, [...way, file]);
}

for (const file of globSync('src/**/*.ts', { cwd: ROOT })) visit(file, []);
if (circles.length) stop(`These files import each other in a circle:\n${circles.join('\n')}`);
