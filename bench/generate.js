// Writes an application of any size, as an ordinary Vite project: node bench/generate.js <folder> [count]
import { generateApp } from '../demo/generator/generate.js';
import { stop } from '../scripts/run.js';

const [folder, count = '600'] = process.argv.slice(2);
if (!folder || !/^[1-9]\d*$/.test(count)) stop('Usage: node bench/generate.js <folder> [number of packages, default 600]');
generateApp(folder, Number(count));
console.log(`Wrote ${count} packages. Open them with: npx vite ${folder}`);
