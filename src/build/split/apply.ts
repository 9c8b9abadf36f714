// Gives a project the exports that its application's imports call for, and takes from it the files that stay in the host.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { isCopiable } from '../compile/provider.ts';
import { entriesOf, importNamesOf, type Descriptor } from '../project/descriptor.ts';
import { createProject, type Project } from '../project/project.ts';
import { planSplit, type Split } from './plan.ts';
import type { Survey } from './survey.ts';

/** The key of a package's file, as a descriptor has it. */
export const keyOf = (folder: string, file: string): string => `./${path.posix.relative(folder, file)}`;

/** The package that a module has to come from, through the loader. An included one is part of the host. */
export function packageOf(project: Project, id: string): Descriptor | undefined {
  const owner = id.includes('/node_modules/') || id.endsWith('.html') ? undefined : project.ownerOf(id);
  return owner?.listed.included ? undefined : owner;
}

/** `taken` are modules of the host that releases from elsewhere take. */
export function splitOf(project: Project, survey: Survey, taken?: readonly string[]): Split {
  const entries = [...project.packages.values()].flatMap(entriesOf);
  return planSplit(survey, { ownerOf: (id) => packageOf(project, id)?.name, entries, taken }, (id) => !isCopiable(id));
}

/** What a split changes in a project. Files are absolute. */
export interface Changes {
  readonly exports?: Iterable<string>;
  readonly held?: Iterable<string>;
  readonly loose?: Iterable<string>;
}

export function withChanges(project: Project, { exports = [], held = [], loose = [] }: Changes): Project {
  const added = [...exports].filter((file) => existsSync(file)).sort();
  const descriptors = [...project.packages.values()].map((descriptor): Descriptor => {
    const listed = importNamesOf(descriptor).map(([, file]) => file);
    const fresh = added.filter((file) => project.ownerOf(file) === descriptor && !listed.includes(file));
    const further = Object.fromEntries(fresh.map((file) => [keyOf(descriptor.folder, file), file]));
    return fresh.length ? { ...descriptor, exports: { ...descriptor.exports, ...further } } : descriptor;
  });
  return createProject(descriptors, project.shared, project.host, project.remote, {
    held: new Set([...project.held, ...held]),
    loose: new Set([...project.loose, ...loose]),
  });
}
