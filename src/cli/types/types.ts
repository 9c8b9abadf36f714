import { shown } from '../../build/errors.ts';
import { createSession, defaultTypes, typesFileOf } from '../../vite/session.ts';
import { fetchTypes } from './fetch-types.ts';
import { openProject } from '../open-project.ts';
import { counted, printJson, type Flags, type Io } from '../terminal.ts';

/** `lading types`, for a type check that runs before any build. */
export async function types(flags: Flags, io: Io): Promise<void> {
  const { config, options } = await openProject(flags);
  const session = createSession({ ...options, types: options.types || defaultTypes(config.root) });
  await session.connect(config.root);
  const warnings = session.scan(config.root);
  const remote = session.remote && (await fetchTypes(config.root, session.project, session.remote));
  warnings.push(...(remote?.warnings ?? []));
  session.declare(config.root);
  const file = shown(typesFileOf(config.root, session.options)!);
  const packages = [...session.project.packages.keys()];
  if (flags.json) return printJson({ ok: true, file, packages, fetched: remote?.fetched, warnings }, io);
  for (const warning of warnings) io.warn(`warning: ${warning}`);
  if (remote) io.print(`Fetched the declarations of ${counted(remote.fetched.length, 'module')}.`);
  io.print(`Declared ${counted(packages.length, 'package')}: ${file}`);
}
