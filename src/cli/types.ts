import { shown } from '../build/errors.ts';
import { createSession, defaultTypes, typesFileOf } from '../vite/session.ts';
import { openProject } from './open-project.ts';
import { counted, printJson, type Flags, type Io } from './terminal.ts';

/** `lading types`, for a type check that runs before any build. */
export async function types(flags: Flags, io: Io): Promise<void> {
  const { config, options } = await openProject(flags);
  const session = createSession({ ...options, types: options.types || defaultTypes(config.root) });
  const warnings = session.scan(config.root);
  const file = shown(typesFileOf(config.root, session.options)!);
  const packages = [...session.project.packages.keys()];
  if (flags.json) return printJson({ ok: true, file, packages, warnings }, io);
  for (const warning of warnings) io.warn(`warning: ${warning}`);
  io.print(`Declared ${counted(packages.length, 'package')}: ${file}`);
}
