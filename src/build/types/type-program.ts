import { readFileSync } from 'node:fs';
import path from 'node:path';
import type TypeScript from 'typescript';
import { memo } from '../../base/memo.ts';
import { slashed } from '../paths.ts';
import { ownerIn } from '../project/owner.ts';
import { isGenerated } from './generated.ts';
import type { TypeBundle } from './type-bundle.ts';

/** What gets one bundle of declarations: a package, or the host. */
export interface TypeUnit {
  readonly folder: string;
  /** The source of each name that can be imported. */
  readonly entries: Readonly<Record<string, string>>;
}

/** The units to emit, and what has to be known of their project. It is plain data, which another thread can be sent. */
export interface TypeJob {
  readonly root: string;
  readonly units: readonly TypeUnit[];
  /** The name of the package in each folder. */
  readonly owners: ReadonlyMap<string, string>;
  readonly held: ReadonlySet<string>;
  /** The entries and exports of all packages, each with its file. */
  readonly located: readonly (readonly [name: string, file: string])[];
  /** The file that `lading types` has fetched for each name. */
  readonly fetched: ReadonlyMap<string, string>;
}

/** A unit's declarations, and the project's files that they follow from. */
export interface Emitted {
  readonly bundle: TypeBundle;
  readonly sources: readonly string[];
}

/** The public type leaves out the last parameter, which writes a declaration in spite of errors. */
type Emit = (...args: [...Parameters<TypeScript.Program['emit']>, force: boolean]) => unknown;

const isDeclaration = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);
export const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file) && !file.includes('/node_modules/');

/**
 * Makes one program for all units, and gives a function that emits one. No other code is checked. `libraries` keeps the
 * files of libraries for the next program.
 */
export function createEmitter(
  ts: typeof TypeScript,
  { root, units, owners, held, located, fetched }: TypeJob,
  libraries: Map<string, TypeScript.SourceFile | undefined>,
): (unit: TypeUnit) => Emitted {
  const ownerOf = (file: string): string | undefined => ownerIn(owners, held, file);
  const importNames = new Set(located.map(([name]) => name));
  const config = readConfig(ts, path.join(root, 'tsconfig.json'));
  const options: TypeScript.CompilerOptions = {
    ...config.options,
    ...{ declaration: true, emitDeclarationOnly: true, declarationMap: false, noEmit: false, noEmitOnError: false },
    ...{ composite: false, incremental: false, outFile: undefined, allowJs: false, newLine: ts.NewLineKind.LineFeed },
    // The order within a union would otherwise depend on which packages were emitted before.
    stableTypeOrdering: true,
  };
  const ambient = config.fileNames.filter((file) => isDeclaration(file) && !isGenerated(readFileSync(file, 'utf8')));
  const host = ts.createCompilerHost(options);
  host.getCurrentDirectory = () => root;
  // Most of the time goes into reading libraries' declarations, and much of those is comments.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
  const { getSourceFile } = host;
  host.getSourceFile = (file, ...rest) =>
    file.includes('/node_modules/') ? memo(libraries, file, () => getSourceFile(file, ...rest)) : getSourceFile(file, ...rest);
  const cache = ts.createModuleResolutionCache(root, host.getCanonicalFileName, options);
  const resolve = (
    source: string,
    importer: string,
    mode?: TypeScript.ResolutionMode,
  ): TypeScript.ResolvedModuleFull | undefined =>
    fetched.has(source)
      ? { resolvedFileName: slashed(fetched.get(source)!), extension: ts.Extension.Dts }
      : ts.resolveModuleName(source, importer, options, host, cache, undefined, mode).resolvedModule;
  const isForeign = (file: string, importer: string): boolean =>
    isTypeScript(file) && ![undefined, ownerOf(importer)].includes(ownerOf(file)) && !/\/\.lading\//.test(file);

  // Another package stays unresolved. What is inferred from it would make its edits change this one's files.
  const imports = new Map<string, string[]>();
  host.resolveModuleNameLiterals = (literals, importer, _reference, _options, file) =>
    literals.map((literal) => {
      const found = resolve(literal.text, importer, ts.getModeForUsageLocation(file, literal, options));
      if (!found || isForeign(found.resolvedFileName, importer)) return { resolvedModule: undefined };
      if (isTypeScript(found.resolvedFileName)) memo(imports, importer, () => []).push(found.resolvedFileName);
      return { resolvedModule: found };
    });
  const program = ts.createProgram([...ambient, ...units.flatMap(({ entries }) => Object.values(entries))], options, host);

  const texts = new Map<string, string>();
  function declarationOf(file: string): string {
    const source = program.getSourceFile(file);
    if (isDeclaration(file)) return readFileSync(file, 'utf8');
    let text = 'export {};\n';
    if (source) (program.emit as Emit)(source, (_, written) => void (text = written), undefined, true, undefined, true);
    return text;
  }

  return ({ folder, entries }) => {
    const nameOf = (file: string): string =>
      path.posix
        .relative(folder, file)
        .replaceAll('../', '_/')
        .replace(/(\.d)?\.([cm]?)tsx?$/, (_, _d, kind) => `${kind && `.${kind}`}.d.ts`);
    const queue = new Set(Object.values(entries));

    /** Aliases and paths mean nothing in another repository. */
    function portable(source: string, importer: string): string {
      const file = fetched.has(source) || importNames.has(source) ? undefined : resolve(source, importer)?.resolvedFileName;
      if (!file || !isTypeScript(file)) return source;
      if (isForeign(file, importer)) return located.find(([, one]) => one === file)?.[0] ?? source;
      queue.add(file);
      return `./${path.posix.relative(path.posix.dirname(nameOf(importer)), nameOf(file))}`.replace(/\.d\.ts$/, '.js');
    }

    const files: TypeBundle['files'] = {};
    for (const file of queue) {
      let text = memo(texts, file, () => declarationOf(file));
      for (const { fileName, pos } of ts.preProcessFile(text).importedFiles.toSorted((one, other) => other.pos - one.pos)) {
        const start = text.indexOf(fileName, pos);
        if (start >= 0) text = text.slice(0, start) + portable(fileName, file) + text.slice(start + fileName.length);
      }
      files[nameOf(file)] = text;
    }
    const sources = new Set([...queue, ...ambient]);
    for (const file of sources) for (const next of imports.get(file) ?? []) sources.add(next);
    const named = Object.entries(entries).map(([name, file]) => [name, nameOf(file)]);
    return { bundle: { format: 1, entries: Object.fromEntries(named), files }, sources: [...sources] };
  };
}

/** The root config of Vite's templates only refers to others, of which the first is the application's. */
function readConfig(ts: typeof TypeScript, file: string): Pick<TypeScript.ParsedCommandLine, 'options' | 'fileNames'> {
  const parsed = ts.getParsedCommandLineOfConfigFile(file, {}, { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} });
  if (!parsed || parsed.fileNames.length) return parsed ?? { options: {}, fileNames: [] };
  const references = (parsed.projectReferences ?? []).map((reference) => ts.resolveProjectReferencePath(reference));
  const chosen = references.find((one) => !/\.node\.json$/.test(one));
  return chosen ? readConfig(ts, chosen) : parsed;
}
