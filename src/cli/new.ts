import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { listOf } from '../base/records.ts';
import { nameFault, readDescriptor } from '../build/project/descriptor.ts';
import { findDescriptorFiles } from '../build/project/discover.ts';
import { shown } from '../build/errors.ts';
import { findLibrary } from '../build/project/libraries.ts';
import { forwardSlashes } from '../manifest/decode.ts';
import { DEFAULT_PACKAGES } from '../vite/options.ts';
import { openProject } from './open-project.ts';
import { template } from './template.ts';
import { printJson, textOf, UsageError, type Flags, type Io } from './terminal.ts';

/** `lading new`. It writes only into a folder that is new or empty. */
export async function create(name: string, flags: Flags, io: Io): Promise<void> {
  const fault = nameFault(name) ?? (/^(@[\w.-]+\/)?\p{L}[\p{L}\d_.-]*$/u.test(name) ? undefined : PLAIN_NAME);
  if (fault) throw new UsageError(`"${name}" cannot name a new package: ${fault}`);
  const { config, options } = await openProject(flags);
  const patterns = listOf(options.packages ?? DEFAULT_PACKAGES).map(forwardSlashes);
  const parent = patterns.find((pattern) => /^[^*!{]*\*\/?$/.test(pattern))?.replace(/\/$/, '');
  const given = textOf(flags.dir);
  if (!given && !parent) throw new UsageError(`"${patterns.join(', ')}" does not say where a new package goes. Pass --dir.`);
  const folder = given ? path.resolve(given) : path.resolve(config.root, parent!.replace('*', name.replace(/^@.*\//, '')));

  const refusal = (reason: string): Error => new Error(`Package "${name}": ${reason} Nothing was written. Choose another name.`);
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length))
    throw refusal(`${shown(folder)} already exists.`);
  // Names that differ only in case would share a folder on Windows and macOS.
  const twin = findDescriptorFiles(config.root, patterns).find((file) => nameIn(file)?.toLowerCase() === name.toLowerCase());
  if (twin) throw refusal(`${shown(twin)} already has that name.`);

  const files = Object.entries(template(name)).map(([file, content]) => {
    const target = path.join(folder, file);
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, content, { flag: 'wx' });
    return shown(target);
  });
  if (flags.json) return printJson({ ok: true, name, files }, io);
  const install = findLibrary(folder, 'vitest') ? '' : 'npm install --save-dev vitest && ';
  io.print(`Wrote ${name}:\n${files.map((file) => `  ${file}\n`).join('')}`);
  if (!options.autoShare)
    io.print(`To let it import the host's modules and libraries, have lading({ autoShare: true }) in the Vite config.\n`);
  io.print(`Run it:    npx vite\nTest it:   ${install}npx vitest run\nBuild it:  npx lading build ${name}`);
}

const PLAIN_NAME = 'start it with a letter, and use letters, digits, ".", "-" and "_".';

/** Another package's bad descriptor is no reason to refuse a new one. */
function nameIn(file: string): string | undefined {
  try {
    return readDescriptor(file).name;
  } catch {
    return undefined;
  }
}
