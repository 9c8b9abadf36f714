import { readFileSync } from 'node:fs';
import { init, parse } from 'es-module-lexer';
import type { Rolldown } from 'vite';

/** These are no files, and UnoCSS warns if its sheet is resolved twice. */
const VIRTUAL = /^(virtual:|\0|uno(:.+)?\.css$)/;

/** An import in a module that has been compiled to JavaScript. */
export interface ModuleImport {
  readonly source: string;
  /** The whole statement or expression, and where it is. */
  readonly statement: string;
  readonly start: number;
  readonly end: number;
  readonly isDynamic: boolean;
  /** What it resolves to. */
  readonly id: string;
}

/** The imports of a module that have a fixed source, which resolves. `known` may resolve a source before the plugins do. */
export async function resolvedImports(
  context: Pick<Rolldown.PluginContext, 'resolve'>,
  code: string,
  importer: string,
  known: (source: string) => string | undefined = () => undefined,
): Promise<ModuleImport[]> {
  await init();
  let found;
  try {
    [found] = parse(code);
  } catch {
    // The bundler will say what is wrong with it.
    return [];
  }
  const imports = found.map(async (one) => {
    const { specifier: source, importStart: start, importEnd: end } = one;
    const isDynamic = one.type === 'dynamic';
    if (!source || (isDynamic && one.glob) || VIRTUAL.test(source)) return [];
    const id = known(source) ?? (await context.resolve(source, importer).catch(() => null))?.id;
    return id ? { source, statement: code.slice(start, end), start, end, isDynamic, id } : [];
  });
  return (await Promise.all(imports)).flat();
}

/** Whether a source file seems to have a default export. */
export const mayExportDefault = (file: string): boolean =>
  /\bexport\s+default\b|\bexport\s*\{[^}]*\bdefault\s*[,}]|\.(vue|svelte)$/.test(readFileSync(file, 'utf8') + file);
