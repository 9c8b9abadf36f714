// Reads an application's import graph. Only a build sees aliases, globs and auto-imports as they are meant.
import path from 'node:path';
import { build, isCSSRequest, type InlineConfig, type Plugin, type Rolldown } from 'vite';
import { entriesOf } from '../project/descriptor.ts';
import { importerAt } from '../project/host-project.ts';
import type { Project } from '../project/project.ts';
import { forSources } from '../compile/user-plugins.ts';
import { isPlain, plainly } from '../vite-internals/hooks.ts';
import { receiptsPlugin } from '../vite-internals/receipts.ts';
import { fileOf, type Edges, type Graph } from './plan.ts';

/** The graph, and what else the bundler has found out. */
export interface Survey extends Graph {
  /** The modules that were resolved without their package.json, which changes what a default import of CommonJS gives. */
  readonly loose: ReadonlySet<string>;
  /** What the first step of an import such as `@/lib/http` stands for, from the root. */
  readonly aliases: ReadonlyMap<string, string>;
  /** The JavaScript that the plugins have made of each module. */
  readonly codes: ReadonlyMap<string, string>;
}

/** Ends the build once all modules are read, since nothing has to be rendered. */
const DONE = 'lading:surveyed';

/** Libraries and stylesheets are not read. Nor is a module that does not compile: its own build will say what is wrong. */
export async function surveyApplication(project: Project, config: () => Promise<InlineConfig>): Promise<Survey> {
  const broken = new Set<string>();
  for (;;) {
    const user = await config();
    let survey: Survey | undefined;
    const failure = await build({
      ...user,
      configFile: false,
      logLevel: 'silent',
      customLogger: undefined,
      plugins: [
        receiptsPlugin(),
        surveyPlugin(project, broken, (found) => (survey = found)),
        ...forSources(user.plugins as Plugin[]),
      ],
      build: { ...user.build, write: false, watch: null, sourcemap: false, copyPublicDir: false },
    }).catch((error: unknown) => error as Error & { errors?: Rolldown.RolldownError[] });
    if (survey) return survey;
    const before = broken.size;
    for (const { id, loc } of (failure as { errors?: Rolldown.RolldownError[] }).errors ?? []) {
      const file = id ?? loc?.file;
      if (file) broken.add(path.resolve(fileOf(file)));
    }
    if (broken.size === before) throw failure;
  }
}

function surveyPlugin(project: Project, broken: ReadonlySet<string>, done: (survey: Survey) => void): Plugin {
  const entries = [...project.packages.values()].flatMap(entriesOf).filter((file) => !isCSSRequest(file));
  const loose = new Set<string>();
  const aliases = new Map<string, string>();
  const pages: string[] = [];
  const isLeaf = (id: string): boolean =>
    (id.includes('/node_modules/') && path.isAbsolute(id)) ||
    (isCSSRequest(id) && !id.includes('?html-proxy')) ||
    broken.has(path.resolve(fileOf(id)));
  return {
    name: 'lading:survey',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    buildStart() {
      for (const id of entries) if (!isLeaf(id)) this.emitFile({ type: 'chunk', id });
    },
    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        if (isPlain(options) || !importer) return;
        const resolve = (from: string) => this.resolve(source, from, plainly(options)).catch(() => null);
        const located = project.locate(source);
        if (located) return { id: located.file, external: isLeaf(located.file) };
        // The package.json that makes a folder a package hides the host's `imports` from it.
        const found = (await resolve(importer)) ?? (source[0] === '#' ? await resolve(importerAt(project.host!.root)) : null);
        // A page may name a file of the public folder.
        if (!found) return importer.endsWith('.html') ? undefined : { id: source, external: true };
        if (!found.packageJsonPath) loose.add(found.id);
        const [, first, rest] = /^([^./\0][^/]*\/)(.+)/.exec(source) ?? [];
        const start = first && !found.id.includes('/node_modules/') ? found.id.lastIndexOf(`/${rest}`) : -1;
        if (start > 0) aliases.set(first!, path.posix.relative(project.host!.root, found.id.slice(0, start)));
        return isLeaf(found.id) ? { id: found.id, external: 'absolute' } : found;
      },
    },
    buildEnd(error) {
      if (error) return;
      const modules = new Map<string, Edges>();
      const codes = new Map<string, string>();
      for (const id of this.getModuleIds()) {
        const { importedIds, dynamicallyImportedIds, isEntry, code } = this.getModuleInfo(id)!;
        modules.set(id, { imports: importedIds, lazy: dynamicallyImportedIds });
        if (code) codes.set(id, code);
        if (isEntry && !entries.includes(id)) pages.push(id);
      }
      done({ modules, pages: pages.sort(), loose, aliases, codes });
      throw new Error(DONE);
    },
  };
}
