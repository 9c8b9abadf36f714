// Importing by name what an older Vite lacks is a syntax error, which would come before any message of ours.
import * as vite from 'vite';

export const minify: typeof vite.minify = vite.minify;
export const parseSync: typeof vite.parseSync = vite.parseSync;
export const rolldownVersion: string = vite.rolldownVersion;
export const Visitor: typeof vite.Visitor = vite.Visitor;

/** Throws if the installed Vite is too old to build packages. */
export function checkVite(): void {
  if (parseInt(vite.version) < 8)
    throw new Error(
      `Lading builds packages with Vite 8, and this project has Vite ${vite.version}. Run "npm install --save-dev vite@8", ` +
        `or build the packages in a project of their own: see "Older tools" in Lading's docs/bundlers.md.`,
    );
}
