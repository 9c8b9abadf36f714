import path from 'node:path';

/** A fault in a package's descriptor or sources. Its message names the package, the place and the next step. */
export class BuildError extends Error {
  override name = 'BuildError';
  readonly package: string;
  /** `file:line`, or the file alone. */
  readonly place?: string;

  constructor(name: string, place: string | undefined, text: string, cause?: unknown) {
    super(about(name, place, text), cause === undefined ? {} : { cause });
    // The fault is in the user's files, and Vite would bury it under Lading's own frames.
    this.stack = `${this.name}: ${this.message}`;
    this.package = name;
    this.place = place;
  }
}

/** The form of every error and warning about one package. */
export const about = (name: string, place: string | undefined, text: string): string =>
  `Package "${name}"${place ? ` (${place})` : ''}: ${text}`;

/** A path as a person at the command line would type it. */
export const shown = (file: string): string => path.relative(process.cwd(), file).replaceAll(path.sep, '/') || '.';

/** The number of the line that holds `offset`. */
export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
