// Writes an application of any size, as an ordinary Vite project.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { allFilesOf, slugOf } from './sources.js';

const LADING = fileURLToPath(new URL('../..', import.meta.url));

const AREAS = 'Sales Purchasing Inventory Finance Payroll Projects Service Logistics Quality Marketing Assets Legal'.split(' ');
const SUBJECTS = 'Order Invoice Contract Budget Partner Request Schedule Claim Document Forecast'.split(' ');
const KINDS = 'List Reports Approvals Archive Settings'.split(' ');

/** About 5 KB of minified script. */
const COLUMNS = 28;

/** `Core`, a model for each area that requires it, and screens that each require their area's model. */
export function describeApp(count) {
  const packages = [
    { name: 'Core', requires: [] },
    ...AREAS.map((area) => ({ name: `${area}.Model`, requires: ['Core'] })),
  ].slice(0, count);
  for (let index = 0; packages.length < count; index++) {
    let rest = index;
    const [area, subject, kind] = [AREAS, SUBJECTS, KINDS].map((words) => {
      const word = words[rest % words.length];
      rest = Math.floor(rest / words.length);
      return word;
    });
    const copy = rest ? rest + 1 : '';
    packages.push({
      name: `${area}.${subject}${kind}${copy}`,
      requires: [`${area}.Model`],
      routes: [`/${slugOf(area)}/${slugOf(subject + kind + copy)}/*`],
      meta: { title: `${subject} ${kind.toLowerCase()} ${copy}`.trim() },
    });
  }
  return packages.map((one) => ({ ...one, columns: COLUMNS }));
}

/** The application's files by relative path: those in shell/, and `count` packages. */
export function appFiles(count) {
  const shell = new URL('shell/', import.meta.url);
  return {
    ...Object.fromEntries(readdirSync(shell).map((file) => [file, readFileSync(new URL(file, shell), 'utf8')])),
    ...allFilesOf(describeApp(count)),
  };
}

/** Writes the application into a new or empty folder, with this repository's Lading linked in. */
export function generateApp(folder, count = 600) {
  if (existsSync(folder) && readdirSync(folder).length) throw new Error(`${folder} is not empty. Remove it, or name another.`);
  const files = { 'package.json': { private: true, type: 'module' }, ...appFiles(count) };
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  }
  mkdirSync(path.join(folder, 'node_modules'));
  symlinkSync(LADING, path.join(folder, 'node_modules/lading'), 'junction');
}
