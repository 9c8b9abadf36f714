import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Descriptor } from '../project/descriptor.ts';
import { BuildError, shown } from '../errors.ts';
import { importsIn, placeOfImport } from '../compile/imports.ts';
import { findLibrary } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';
import { parseSync } from '../vite-internals/vite-8.ts';

/** An import by which the host would get a copy of a package's file. */
export interface Crossing {
  readonly importer: string;
  readonly source: string;
  /** The whole import, after the transforms. */
  readonly statement: string;
  readonly isDynamic: boolean;
  readonly id: string;
  readonly owner: Descriptor;
}

/** The error for such an import, with the line to write instead. */
export function refusalOf(project: Project, crossing: Crossing): BuildError {
  const { importer, source, isDynamic, id, owner } = crossing;
  const key = `./${path.posix.relative(owner.folder, id.split('?')[0]!)}`;
  const exporting = `"${key}": "${key}" to "lading.exports" in ${shown(owner.file)}`;
  const place = placeOfImport(importer, source);
  if (isDynamic)
    return new BuildError(
      owner.name,
      place,
      `the host imports ${shown(id)}, which the package does not export. Add this: ${exporting}.`,
    );
  const isExported = !!project.locateFile(id);
  const text = [
    `the host imports ${shown(id)} statically, which would put a copy in the shell. Write this instead${isExported ? '' : `, and add ${exporting}`}:`,
    ...linesInstead(project.host!.root, crossing).map((line) => `    ${line}`),
    `  If the shell needs it from the start, move the file out of the package, or set "included".`,
  ];
  return new BuildError(owner.name, place, text.join('\n'));
}

/** The lazy form of a static import, in the words of the application's framework. */
export function linesInstead(root: string, { importer, source, statement, id }: Omit<Crossing, 'owner'>): string[] {
  const load = `import('${source}')`;
  const bindings = bindingsOf(statement);
  const file = importer.split('?')[0]!;
  const uses = (library: string): boolean => importsIn(file).some((one) => one.source === library);
  if (!bindings.length) return [`await ${load};`];

  return bindings.map(([local, imported]) => {
    if (imported === '*') return `const ${local} = await ${load};`;
    const isComponent = /^[A-Z].*[a-z]/.test(local) || id.endsWith('.vue');
    if (isComponent && (id.endsWith('.vue') || file.endsWith('.vue') || (uses('vue-router') && !uses('react')))) {
      const loader = `() => ${load}${imported === 'default' ? '' : `.then((module) => module.${imported})`}`;
      const isRoute = !file.endsWith('.vue') && new RegExp(`component\\s*:\\s*${local}\\b`).test(readFileSync(file, 'utf8'));
      return isRoute ? `const ${local} = ${loader};` : `const ${local} = defineAsyncComponent(${loader}); // from 'vue'`;
    }
    if (isComponent && uses('@tanstack/react-router') && /\bcreate\w*Route\b/.test(readFileSync(file, 'utf8'))) {
      // Its plugin would move this line into a chunk of its own, which has to arrive before the package is asked for.
      const advice = findLibrary(root, '@tanstack/router-plugin')
        ? '; "codeSplitGroupings: []" in the route saves a round trip'
        : '';
      return `const ${local} = lazyRouteComponent(() => ${load}${imported === 'default' ? '' : `, '${imported}'`}); // from '@tanstack/react-router'${advice}`;
    }
    if (isComponent && findLibrary(root, 'react')) {
      const asDefault = imported === 'default' ? '' : `.then((module) => ({ default: module.${imported} }))`;
      return `const ${local} = lazy(() => ${load}${asDefault}); // from 'react', under a <Suspense>`;
    }
    return `const { ${imported === local ? local : `${imported}: ${local}`} } = await ${load};`;
  });
}

/** Each name that an import or a re-export binds, with the export that it stands for. */
function bindingsOf(statement: string): [local: string, imported: string][] {
  const { staticImports, staticExports } = parseSync('import.js', statement).module;
  const imported = staticImports
    .flatMap(({ entries }) => entries)
    .map(({ localName, importName }): [string, string] => [
      localName.value,
      importName.name ?? (importName.kind === 'Default' ? 'default' : '*'),
    ]);
  const passedOn = staticExports
    .flatMap(({ entries }) => entries)
    .flatMap(({ exportName, importName }): [string, string][] =>
      exportName.name ? [[exportName.name, importName.name ?? '*']] : [],
    );
  return [...imported, ...passedOn];
}
