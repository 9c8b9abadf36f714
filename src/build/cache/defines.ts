import { readFileSync, statSync } from 'node:fs';
import type { ResolvedConfig } from 'vite';
import type { Inputs } from '../vite-internals/inputs.ts';

/** The keys of `define` that a package may use. A value that changes with each build, such as its time, spoils only those caches. */
export function definesUsedBy({ modules, watched }: Inputs, host: ResolvedConfig): string[] {
  const files = [...modules, ...watched].filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  const texts = files.map((file) => readFileSync(file, 'latin1'));
  // Code may read a whole object, such as `import.meta.env`, so the first word decides.
  const isUsed = (key: string): boolean => texts.some((text) => text.includes(/^(import\.meta\.)?[^.]*/.exec(key)![0]));
  // A framework's flags are also read by the code that its plugin generates, and are no times or ids.
  return Object.entries(host.environments.client!.define ?? {}).flatMap(([key, value]) =>
    /^(true|false)$/.test(`${value}`) || isUsed(key) ? key : [],
  );
}
