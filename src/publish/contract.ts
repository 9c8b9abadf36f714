import path from 'node:path';
import type { AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import { memo } from '../base/memo.ts';
import { listOf } from '../base/records.ts';
import { parseModule, textOf } from '../build/built-syntax.ts';
import { chunkTableIn } from '../build/chunk-table.ts';
import { urlsOf } from '../build/named-files.ts';
import type { Need } from '../build/needs.ts';
import { isPlainPath } from '../build/output-record.ts';
import { exportName } from '../manifest/entry.ts';
import type { ManifestEntry } from '../manifest/schema.ts';

/** What one build of a package gives to others and takes from them. It is read from its files, so any release's will do. */
export interface Contract {
  /** For its entry and each export, where they can be known. */
  readonly exports: Readonly<Record<string, readonly string[]>>;
  /** From other packages, and from the libraries that the host shares. */
  readonly imports: readonly (readonly [source: string, names: readonly string[]])[];
  /** What it reaches by `import()`. */
  readonly lazy: readonly string[];
  /** From the host, under `autoShare`. */
  readonly needs: readonly Need[];
  /** The same needs, for its entry and each export by import name, so that a later host can group them as they are taken. */
  readonly needsByPart?: Readonly<Record<string, readonly Need[]>>;
  /** For each library that it takes from the host, by the library's name, the versions that it accepts. */
  readonly libraries?: Readonly<Record<string, string>>;
}

/** The key of a file that an entry names, unless it lies elsewhere than beside the manifest. */
export function keyOf(url: string, folder = 'packages'): string | undefined {
  if (/^([/\\]|[\w+.-]+:)/.test(url)) return undefined;
  const key = path.posix.join(folder, decodeURIComponent(url.replace(/[?#].*/, '')));
  return isPlainPath(key) ? key : undefined;
}

export const keysOf = (entry: ManifestEntry): string[] => urlsOf(entry).flatMap((url) => keyOf(url) ?? []);

/** The folders below `packages/` in which an entry has files. */
export const foldersOf = (entry: ManifestEntry): string[] => [
  ...new Set(keysOf(entry).flatMap((key) => /^packages\/[^/]+(?=\/)/.exec(key) ?? [])),
];

/** A package that Lading did not build says nothing of its names. */
export async function readContract(
  name: string,
  entry: ManifestEntry,
  read: (key: string) => Promise<Buffer | undefined>,
): Promise<Contract> {
  const scripts = new Map<string, Script | undefined>();
  const queue = new Set(entry.type === 'bundle' ? keysOf(entry) : []);
  for (const key of queue) {
    if (!key.endsWith('.js')) continue;
    const code = (await read(key))?.toString() ?? '';
    scripts.set(key, readScript(code));
    for (const { url } of chunkTableIn(code).files) queue.add(keyOf(url, path.posix.dirname(key)) ?? key);
  }

  /** The last script of each part gives its exports. */
  function exportsOf(importName: string, parts: readonly Pick<ManifestEntry, 'js'>[]): [string, string[]][] {
    const lasts = parts.flatMap(({ js }) => keysOf({ js: listOf(js).slice(-1) })).map((key) => scripts.get(key)?.exports);
    return entry.type === 'bundle' && !lasts.includes(undefined) ? [[importName, lasts.flatMap((names) => names!)]] : [];
  }

  const all = [...scripts.values()].filter((script) => !!script);
  const imports = new Map<string, Set<string>>();
  for (const [source, names] of all.flatMap((script) => script.imports)) {
    const taken = memo(imports, source, () => new Set());
    for (const one of names) taken.add(one);
  }
  return {
    exports: Object.fromEntries([
      ...exportsOf(name, [entry, ...(entry.variants ?? [])]),
      ...Object.entries(entry.exports ?? {}).flatMap(([key, part]) => exportsOf(exportName(name, key), [part])),
    ]),
    imports: [...imports].map(([source, names]) => [source, [...names]]),
    lazy: [...new Set(all.flatMap((script) => script.lazy))],
    needs: all.flatMap((script) => script.needs),
  };
}

interface Script extends Omit<Contract, 'exports'> {
  /** Absent where `export *` hides some. */
  readonly exports?: string[];
}

function readScript(code: string): Script | undefined {
  const calls = callsOfParameters(code);
  if (!calls) return undefined;
  const [statics = [], lazies = [], exported = [], starred = []] = calls;
  const isOutside = (source: string | undefined): source is string => !!source && !/^(lading$|[./]|(?!host:)\w+:)/.test(source);
  const [, needs = '[]'] = /^export const needs=(\[.*\])$/m.exec(code) ?? [];
  return {
    exports: starred.length ? undefined : exported.flatMap(([name]) => textOf(name) ?? []),
    imports: statics.flatMap(([first, names]) => {
      const source = textOf(first);
      return isOutside(source) ? [[source, textsOf(names)] as const] : [];
    }),
    lazy: lazies.map(([source]) => textOf(source)).filter(isOutside),
    needs: JSON.parse(needs) as Need[],
  };
}

/** For each parameter of a built file's body, the arguments of each call of it. */
function callsOfParameters(code: string): AnyNode[][][] | undefined {
  const program = parseModule(code);
  if (!program) return undefined;
  const body = program.body.find((node) => node.type === 'ExportDefaultDeclaration')?.declaration;
  if (!body || !('params' in body)) return undefined;
  const argumentsOf = new Map<unknown, AnyNode[]>();
  simple(program, { CallExpression: (call) => void argumentsOf.set(call.callee, call.arguments) });
  // A minifier gives inner variables the parameters' names, so only the scopes tell which calls are theirs.
  const variables = analyze(program as never, { ecmaVersion: 2026, sourceType: 'module', ignoreEval: true }).acquire(
    body as never,
    true,
  )!.set;
  return body.params.map((parameter) => {
    const references = parameter.type === 'Identifier' ? variables.get(parameter.name)!.references : [];
    return references.map(({ identifier }) => argumentsOf.get(identifier)).filter((found) => !!found);
  });
}

function textsOf(node: AnyNode | undefined): string[] {
  if (node?.type === 'ArrayExpression') return node.elements.flatMap((element) => textOf(element) ?? []);
  // The minifier writes a long list as `a.b.c`.split(`.`).
  if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [];
  return textOf(node.callee.object)?.split(textOf(node.arguments[0]) ?? '.') ?? [];
}
