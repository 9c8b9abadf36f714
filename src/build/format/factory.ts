import MagicString from 'magic-string';
import type { ESTree } from 'vite';
import { memo } from '../../base/memo.ts';
import { nameOf, readChunk, textOf, type ChunkSyntax, type Use } from './chunk-syntax.ts';

const [IMPORT_STATIC, IMPORT_LAZY, EXPORT_NAME, EXPORT_ALL] = ['import', 'lazy', 'export', 'exportAll'].map(
  (name) => `__lading_${name}`,
);
const DEFAULT_EXPORT = '__lading_default';

/** What an import of a chunk names: another chunk, something that the loader provides, or a file that the browser fetches. */
export type Target = 'chunk' | 'package' | 'library' | 'state' | 'url';

/** Says what an import names, or throws if it names nothing. `text` is the whole import, with its comments. */
export type Classify = (source: string, text: string) => Target;

/** A static import of something that the loader provides. */
export interface BareImport {
  readonly source: string;
  /** The names that have to be there. */
  readonly names: readonly string[];
  /** The names that are read from its namespace, or `true` if the namespace is used as a whole. */
  readonly members: readonly string[] | true;
  /** Those of the names that are used only to read members, each with these members. */
  readonly opened: ReadonlyMap<string, readonly string[]>;
}

/** An ES module as a file in bundle format 1. */
export interface Factory {
  readonly code: MagicString;
  readonly bareImports: readonly BareImport[];
  /** The chunks that it reaches by `import()`. */
  readonly lazyChunks: readonly string[];
  /** All that an `import()` asks the loader for by a fixed name. */
  readonly lazySources: readonly string[];
  /** Whether `export *` adds to the names that it exports. */
  readonly exportsAll: boolean;
}

const quote = JSON.stringify;
export const property = (name: string): string => (/^[a-z_$][\w$]*$/i.test(name) ? `.${name}` : `[${quote(name)}]`);

/**
 * Rewrites an ES module as a function whose imports and exports go through the loader. Bindings stay live.
 * An import that `isNeed` accepts is written as its index in the file's `needs`, which the caller adds. `renamed` gives an
 * `import()` another source.
 */
export function toFactory(
  name: string,
  source: string,
  classify: Classify,
  isNeed: (source: string) => boolean = () => false,
  renamed?: ReadonlyMap<string, string>,
): Factory {
  const syntax = readChunk(name, source);
  const code = new MagicString(source);
  const bareImports: BareImport[] = [];
  const needs = new Map<string, number>();
  const imports: string[] = [];
  /** Each export, with the local name or the expression that gives its value. */
  const exports = new Map<string, string>();
  /** The expression that stands for each imported binding. */
  const bindings = new Map<string, string>();
  let exportsAll = false;
  let stateVariable: string | undefined;

  /** Adds an import to the head of the function, and returns the variable that holds its exports. */
  function importFrom(
    node: ESTree.Span & { source: ESTree.StringLiteral; attributes: ESTree.ImportAttribute[] },
    taken: Taken,
  ): string {
    const from = node.source.value;
    const variable = `__lading_${imports.length}`;
    const target = classify(from, source.slice(node.start, node.end));
    if (target === 'state') {
      code.remove(node.start, node.end);
      // Each shared variable has an import of its own, and one of them is enough.
      if (!stateVariable) imports.push(`const ${variable}=await ${IMPORT_STATIC}(${quote(from)});`);
      return (stateVariable ??= variable);
    }
    const parameters = [quote(from)];
    if (target === 'url' && node.attributes.length) {
      parameters.push(`{with:{${node.attributes.map(({ start, end }) => source.slice(start, end))}}}`);
    } else if (target === 'package' || target === 'library') {
      // Code probes a library's namespace for features, so its members need not be there.
      const names = [...new Set([...taken.names, ...(target === 'package' ? taken.members : [])])];
      bareImports.push({ source: from, names, members: taken.escapes || taken.members, opened: taken.opened ?? new Map() });
      if (isNeed(from)) parameters[0] = `${memo(needs, from, () => needs.size)}`;
      else if (names.length) parameters.push(quote(names), ...(taken.isWhole ? [] : ['true']));
    }
    imports.push(`const ${variable}=await ${target === 'url' ? 'import' : IMPORT_STATIC}(${parameters});`);
    code.remove(node.start, node.end);
    return variable;
  }

  function rewriteImport(node: ESTree.ImportDeclaration): void {
    const variable = importFrom(node, takenBy(node, syntax));
    for (const specifier of node.specifiers) {
      const imported = importedName(specifier);
      const expression = imported === undefined ? variable : variable + property(imported);
      bindings.set(specifier.local.name, expression);
      for (const use of syntax.usesOf(specifier.local.name))
        code.update(use.start, use.end, replacement(use, specifier.local.name, expression));
    }
  }

  function rewriteNamedExport(node: ESTree.ExportNamedDeclaration): void {
    if (node.declaration) {
      for (const declared of syntax.declaredBy(node.declaration)) exports.set(declared, declared);
      code.remove(node.start, node.declaration.start);
    } else if (node.source) {
      const names = node.specifiers.map(({ local }) => nameOf(local));
      const variable = importFrom({ ...node, source: node.source }, { names, members: [], isWhole: false, escapes: false });
      for (const { local, exported } of node.specifiers) exports.set(nameOf(exported), variable + property(nameOf(local)));
    } else {
      for (const { local, exported } of node.specifiers) exports.set(nameOf(exported), nameOf(local));
      code.remove(node.start, node.end);
    }
  }

  function rewriteDefaultExport({ start, end, declaration }: ESTree.ExportDefaultDeclaration): void {
    const isDeclaration = declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration';
    const local = isDeclaration ? declaration.id?.name : undefined;
    exports.set('default', local ?? DEFAULT_EXPORT);
    const keywordsEnd = source.indexOf('default', start) + 'default'.length;
    code.update(start, keywordsEnd, local ? '' : `const ${DEFAULT_EXPORT}=`);
    code.appendLeft(end, ';');
  }

  function rewriteExportAll(node: ESTree.ExportAllDeclaration): void {
    const variable = importFrom(node, { names: [], members: [], isWhole: true, escapes: true });
    if (node.exported) return void exports.set(nameOf(node.exported), variable);
    imports.push(`${EXPORT_ALL}(${variable});`);
    exportsAll = true;
  }

  for (const node of syntax.program.body) {
    if (node.type === 'ImportDeclaration') rewriteImport(node);
    else if (node.type === 'ExportNamedDeclaration') rewriteNamedExport(node);
    else if (node.type === 'ExportDefaultDeclaration') rewriteDefaultExport(node);
    else if (node.type === 'ExportAllDeclaration') rewriteExportAll(node);
  }
  const lazy = rewriteLazyImports(code, syntax, classify, renamed);
  if (source.startsWith('#!')) code.remove(0, source.search(/$/m));

  // Exports come first, so that a chunk in a cycle finds the functions of this one.
  const getters = [...exports].map(([key, local]) => `${EXPORT_NAME}(${quote(key)},()=>${bindings.get(local) ?? local});`);
  const head = `export const format=1,id=${quote(`./${name}`)};`;
  // The parentheses make engines compile the function while it downloads, not one by one after all have arrived.
  const opening = `export default(async function(${[IMPORT_STATIC, IMPORT_LAZY, EXPORT_NAME, EXPORT_ALL]}){`;
  code.prepend([head + opening, ...getters, ...imports, ''].join('\n')).append('\n})');
  return { code, bareImports, ...lazy, exportsAll };
}

/** What one statement takes from a module. */
interface Taken {
  readonly names: readonly string[];
  /** The names that are read from its namespace. */
  readonly members: readonly string[];
  readonly isWhole: boolean;
  /** Whether its namespace is used other than to read a member by name. */
  readonly escapes: boolean;
  readonly opened?: BareImport['opened'];
}

function takenBy({ specifiers }: ESTree.ImportDeclaration, syntax: ChunkSyntax): Taken {
  const namespace = specifiers.find(({ type }) => type === 'ImportNamespaceSpecifier');
  const membersOf = (local: string): string[] => [...new Set(syntax.usesOf(local).flatMap(({ member }) => member ?? []))];
  const escapes = (local: string): boolean =>
    isInExportList(syntax, local) || syntax.usesOf(local).some(({ member }) => member === undefined);
  const names = specifiers.flatMap((specifier) => importedName(specifier) ?? []);
  const opened = specifiers.flatMap((specifier): [string, string[]][] => {
    const name = importedName(specifier);
    const isOnce = name !== undefined && names.indexOf(name) === names.lastIndexOf(name);
    return isOnce && !escapes(specifier.local.name) ? [[name, membersOf(specifier.local.name)]] : [];
  });
  return {
    names,
    members: namespace ? membersOf(namespace.local.name) : [],
    isWhole: !!namespace,
    escapes: !!namespace && escapes(namespace.local.name),
    opened: new Map(opened),
  };
}

const isInExportList = ({ program }: ChunkSyntax, name: string): boolean =>
  program.body.some(
    (node) =>
      node.type === 'ExportNamedDeclaration' && !node.source && node.specifiers.some(({ local }) => nameOf(local) === name),
  );

/** Nothing for a namespace. */
export function importedName(specifier: ESTree.ImportDeclarationSpecifier): string | undefined {
  if (specifier.type === 'ImportSpecifier') return nameOf(specifier.imported);
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
}

/** What takes the place of one mention of a binding. */
export function replacement({ role, startsStatement }: Use, local: string, expression: string): string {
  if (role === 'shorthand') return `[${quote(local)}]:${expression}`;
  // Without the semicolon, the parenthesis could continue the statement before it.
  return role === 'callee' ? `${startsStatement ? ';' : ''}(0,${expression})` : expression;
}

/** Hands each `import()` to the loader, but for those of plain files. */
function rewriteLazyImports(
  code: MagicString,
  { lazyImports }: ChunkSyntax,
  classify: Classify,
  renamed?: ReadonlyMap<string, string>,
): Pick<Factory, 'lazyChunks' | 'lazySources'> {
  const [lazyChunks, lazySources]: [string[], string[]] = [[], []];
  for (const { start, end, source, options } of lazyImports) {
    const text = renamed?.get(textOf(source)!) ?? textOf(source);
    if (text !== textOf(source)) code.update(source.start, source.end, quote(text));
    const target = text === undefined ? undefined : classify(text, code.original.slice(start, end));
    // Only the browser can honour attributes, and only a file can have them.
    if (target === 'url' || (!target && options)) continue;
    code.update(start, start + 'import'.length, IMPORT_LAZY!);
    if (target) lazySources.push(text!);
    if (target === 'chunk') lazyChunks.push(text!.slice('./'.length));
  }
  return { lazyChunks, lazySources };
}
