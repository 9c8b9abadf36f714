// Tailwind and UnoCSS make one sheet from the classes of the whole application, and that sheet is the host's.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Root } from 'postcss';
import { isCSSRequest, normalizePath, type Plugin, type Rolldown } from 'vite';
import { importsTailwind } from '../compile/tailwind.ts';
import { digest } from '../digest.ts';
import type { HostFile } from '../host/host-file.ts';
import { replaceFile } from '../output/replace-file.ts';
import { sourceOfFile } from '../project/host-project.ts';
import { replay } from '../vite-internals/replay.ts';
import { attributeOf, classesOf } from './selectors.ts';

export const UNO_SHEET = 'virtual:uno.css';
const UNO_SCANNER = 'unocss:global:build:scan';

/** The name under which `host.json` lists a module, if it is such a sheet. `code` is its compiled CSS. */
export function utilitySheetOf(root: string, id: string, code: string): string | undefined {
  if (id.includes('/__uno')) return UNO_SHEET;
  return isCSSRequest(id) && !id.includes('?') && /! tailwindcss v/.test(code) ? sourceOfFile(root, id) : undefined;
}

export function classesIn(sheet: Root): string[] {
  const found = new Set<string>();
  sheet.walkRules(({ selector }) => classesOf(selector).forEach((name) => found.add(name)));
  return [...found].sort();
}

/** The custom properties and animations that a sheet defines for the whole page. */
function definedIn(sheet: Root): string[] {
  const found = new Set<string>();
  sheet.walkAtRules(/^(property|keyframes)$/, ({ params }) => void found.add(params));
  sheet.walkRules((rule) => void (classesOf(rule.selector).length || rule.walkDecls(/^--/, ({ prop }) => void found.add(prop))));
  return [...found].sort();
}

/** `sheets` has the name of each such sheet, by the id of its module. */
export async function describeUtilities(
  root: string,
  sheets: ReadonlyMap<string, string>,
  bundle: Rolldown.OutputBundle,
): Promise<HostFile['utilities']> {
  if (!sheets.size) return undefined;
  const files = Object.values(bundle);
  const holders = files.flatMap((file) =>
    file.type === 'chunk' && file.moduleIds.some((id) => sheets.has(id)) ? [...(file.viteMetadata?.importedCss ?? [])] : [],
  );
  // Without `cssCodeSplit`, no chunk has a sheet of its own.
  const isHolder = (name: string): boolean => (holders.length ? holders.includes(name) : /^(?!packages\/).*\.css$/.test(name));
  const css = files
    .flatMap((file) => (file.type === 'asset' && isHolder(file.fileName) ? Buffer.from(file.source).toString() : []))
    .join('');
  const sheet = (await import('postcss')).parse(css, { map: false });
  const names = [...new Set(sheets.values())].sort();
  const sources = [...sheets].flatMap(([id, name]) =>
    name === UNO_SHEET ? [] : [[name, readFileSync(path.resolve(root, id), 'utf8')]],
  );
  return {
    sheets: names,
    classes: classesIn(sheet),
    defined: definedIn(sheet),
    css: names.includes(UNO_SHEET) ? css : undefined,
    sources: sources.length ? Object.fromEntries(sources) : undefined,
  };
}

/** Shows Tailwind and UnoCSS these classes, as if some source file of the build had them. */
export function classesPlugin(classes: () => readonly string[]): Plugin {
  const text = (): string =>
    classes()
      .map((name) => (attributeOf(name) ? `<i ${name.replace(/=""$/, '')}></i>` : name))
      .join('\n');
  return {
    name: 'lading:classes',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: (environment) => environment.config.consumer === 'client' && !!text(),
    buildStart: {
      order: 'post',
      sequential: true,
      handler() {
        const id = normalizePath(path.join(this.environment.config.root, 'live-classes.html'));
        return replay(this, [{ plugin: UNO_SCANNER, id, code: `@unocss-include\n${text()}` }]);
      },
    },
    transform: {
      order: 'pre',
      filter: { id: /\.css(\?|$)|lang\.css/, code: 'tailwindcss' },
      handler(code) {
        if (!importsTailwind(code)) return;
        // A file, since `@source inline()` is not in every Tailwind 4, and gives braces a meaning.
        const name = `lading-classes-${digest(text(), 'hex').slice(0, 16)}.html`;
        const file = normalizePath(path.join(this.environment.config.cacheDir, name));
        replaceFile(file, text());
        return { code: `${code}\n@source ${JSON.stringify(file)};`, map: null };
      },
    },
  };
}
