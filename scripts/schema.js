// Checks that manifest.schema.json matches the zod schema, or with --write, writes it.
import { readFileSync, writeFileSync } from 'node:fs';
import { manifestJsonSchema } from '../dist/build/project/json-schema.js';
import { stop } from './run.js';

const file = new URL('../manifest.schema.json', import.meta.url);
const text = `${JSON.stringify(manifestJsonSchema(), null, 2)}\n`;
if (process.argv.includes('--write')) writeFileSync(file, text);
else if (readFileSync(file, 'utf8').replaceAll('\r', '') !== text) stop('manifest.schema.json is stale. Run "npm run schema".');
