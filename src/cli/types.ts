import { shown } from '../build/errors.ts';
import { createSession, defaultTypes, typesFileOf } from '../vite/session.ts';
import { openProject } from './open-project.ts';
import { counted, printJson, type Flags } from './terminal.ts';

/** `lading types`, for a type check that runs before any build. */
export async function types(flags: Flags): Promise<void> {
  const { config, options } = await openProject(flags);
  const session = createSession({ ...options, types: options.types || defaultTypes(config.root) });
  const warnings = session.scan(config.root);
  const file = shown(typesFileOf(config.root, session.options)!);
  const packages = [...session.project.packages.keys()];
  if (flags.json) return printJson({ ok: true, file, packages, warnings });
  for (const warning of warnings) console.warn(`warning: ${warning}`);
  console.log(`Declared ${counted(packages.length, 'package')}: ${file}`);
}
