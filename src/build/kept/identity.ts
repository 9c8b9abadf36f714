// The names by which two builds, in any two folders, know the same module.
import path from 'node:path';
import { fileOf, isFile } from '../compile/provider.ts';
import { digest } from '../digest.ts';
import { sourceOfFile } from '../project/host-project.ts';
import { installationOf } from '../project/libraries.ts';
import { digestOfFile } from '../record/sources.ts';

export interface Identity {
  /** `host:` and its path from the root, or for a library's or a plugin's module `inner:` and its path. */
  readonly source: string;
  /** Of its source, before any transform. */
  readonly digest: string;
}

/** The `source` of a module that is a file. */
export function sourceOfModule(root: string, id: string): string {
  const installation = installationOf(id);
  return installation ? `inner:${id.slice(`${installation[0]}/node_modules/`.length)}` : sourceOfFile(root, id);
}

/** `code` is for a module that is no file. */
export function identityOf(root: string, id: string, code = ''): Identity {
  if (!isFile(id)) {
    const portable = (text: string): string => text.replaceAll(root, '').replace('\0', '');
    return { source: `inner:${portable(id)}`, digest: digest(portable(code), 'hex').slice(0, 8) };
  }
  return { source: sourceOfModule(root, id), digest: digestOfFile(path.resolve(fileOf(id)))!.slice(0, 8) };
}

/** The source under which only a host with the very same module provides its bindings. */
export const exactly = ({ source, digest }: Identity): string => `inner:${source.replace(/^\w+:/, '')}#${digest}`;

/** The name of a binding that its module does not export. */
export const innerName = (local: string): string => `~${local}`;

/** The name of the cell through which a binding can be set. */
export const cellName = (local: string): string => `~${local}=`;

/** The key of a carried binding, or of a statement's having run, in the state that packages share. */
export const stateKey = (exactSource: string, name: string): string => `_${digest(`${exactSource} ${name}`, 'hex').slice(0, 10)}`;

/** The path that an exact source or a source stands for, for messages and for comparing versions. */
export const pathOf = (source: string): string => source.replace(/^\w+:|#\w+$/g, '');
