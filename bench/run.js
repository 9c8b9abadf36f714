// npm run bench -- [loads] [visits] [counts] [applications] [scale] [calls] [tools] [sizes] [builds] [publish] [--rounds N] [--vite-only] [--write]
import { readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { install, ROOT, run, stop } from '../scripts/run.js';
import { chart } from './chart.js';
import { report } from './report.js';

const PARTS = {
  loads: async (bench) => (await import('./measures/loads.js')).measureLoads(bench),
  visits: async (bench) => (await import('./measures/visits.js')).measureVisits(bench),
  counts: async (bench) => (await import('./measures/counts.js')).measureCounts(bench),
  applications: async (bench) => (await import('./measures/applications.js')).measureApplications(bench),
  scale: async (bench) => (await import('./measures/scale.js')).measureScale(bench),
  calls: async (bench) => (await import('./measures/calls.js')).measureCalls(bench),
  tools: async (bench) => (await import('./measures/tools.js')).measureTools(bench),
  sizes: async () => (await import('../scripts/size.js')).measureSizes(),
  builds: async (bench) => (await import('./measures/builds.js')).measureBuilds(bench),
  publish: async (bench) => (await import('./measures/publish.js')).measurePublish(bench),
};

const IN_DOCS = ['loads', 'visits', 'applications', 'scale', 'sizes', 'builds'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '11' }, 'vite-only': { type: 'boolean' }, write: { type: 'boolean' } },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1) || positionals.some((part) => !Object.hasOwn(PARTS, part)))
  stop(`Usage: npm run bench -- [${Object.keys(PARTS).join('] [')}] [--rounds N] [--vite-only] [--write]`);
if (values.write && (positionals.length || values['vite-only']))
  stop('The docs take their figures from one run of their parts. Use --write with --rounds alone.');
const parts = positionals.length ? positionals : values.write ? IN_DOCS : Object.keys(PARTS);

// What follows imports these, so they come first.
install();
install(import.meta.dirname);
run('node', ['scripts/build.js']);

const browser = await (await import('./browser.js')).launch();
const versionOf = (folder, name) =>
  JSON.parse(readFileSync(path.join(ROOT, folder, 'node_modules', name, 'package.json'), 'utf8')).version;
const machine =
  `Medians of ${rounds} rounds (builds: ${Math.min(rounds, 3)}), with the quartiles in brackets. ` +
  `${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, ${os.type()}, Node ${process.versions.node}, Chromium ${browser.version().split('.')[0]}, ` +
  `Vite ${versionOf('.', 'vite')}, ${['systemjs', 'single-spa', '@module-federation/vite'].map((name) => `${name} ${versionOf('bench', name)}`).join(', ')}.`;
const bench = { browser, rounds, viteOnly: values['vite-only'], cleanUps: [], say: (text) => console.error(`${text}…`) };
const results = {};
try {
  for (const part of parts) results[part] = await PARTS[part](bench);
} finally {
  await browser.close();
  for (const cleanUp of bench.cleanUps) await cleanUp();
}

console.log(`\n${report(results, machine).replaceAll('<br>', ', ')}`);
if (values.write) {
  const figures = report(results, machine, true);
  const doc = path.join(ROOT, 'docs/performance.md');
  writeFileSync(
    doc,
    readFileSync(doc, 'utf8').replace(/(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s, () => `\n${figures}\n\n`),
  );
  writeFileSync(path.join(ROOT, 'docs/cold-loads.svg'), chart(results.loads.cold));
}
