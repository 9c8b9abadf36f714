import path from 'node:path';
import type { AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import { listOf } from '../base/records.ts';
import { parseModule, textOf } from '../build/format/built-syntax.ts';
import { chunkTableIn } from '../build/format/chunk-table.ts';
import { BuildError } from '../build/errors.ts';
import { urlsOf } from '../build/output/named-files.ts';
import type { Need } from '../build/format/needs.ts';
import { isPlainPath } from '../build/output/output-record.ts';
import { takenBy, type Contract, type Taken } from '../build/record/contract.ts';
import { exportName } from '../manifest/entry.ts';
import type { ManifestEntry } from '../manifest/schema.ts';

export type { Contract };

const UNKNOWN_SHAPE =
  'the script is not in a format that this Lading can read, so nothing shows what it imports and exports. ' +
  'Upgrade Lading, or build the package again and keep the .lading folder with the output.';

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

/**
 * Reads the contract from a package's scripts, for a release that no build has recorded. A package that Lading did not
 * build says nothing of its names, and nor does a script that is gone. Throws for a script of an unknown shape.
 */
export async function readContract(
  name: string,
  entry: ManifestEntry,
  read: (key: string) => Promise<Buffer | undefined>,
): Promise<Contract> {
  const scripts = new Map<string, Script>();
  const queue = new Set(entry.type === 'bundle' ? keysOf(entry) : []);
  for (const key of queue) {
    if (!key.endsWith('.js')) continue;
    const code = (await read(key))?.toString();
    if (code === undefined) continue;
    const script = readScript(code);
    if (!script) throw new BuildError(name, key, UNKNOWN_SHAPE);
    scripts.set(key, script);
    for (const { url } of chunkTableIn(code).files) queue.add(keyOf(url, path.posix.dirname(key)) ?? key);
  }

  /** The last script of each part gives its exports. */
  function exportsOf(importName: string, parts: readonly Pick<ManifestEntry, 'js'>[]): [string, string[]][] {
    const lasts = parts.flatMap(({ js }) => keysOf({ js: listOf(js).slice(-1) })).map((key) => scripts.get(key)?.exports);
    return entry.type === 'bundle' && !lasts.includes(undefined) ? [[importName, lasts.flatMap((names) => names!)]] : [];
  }

  return {
    exports: Object.fromEntries([
      ...exportsOf(name, [entry, ...(entry.variants ?? [])]),
      ...Object.entries(entry.exports ?? {}).flatMap(([key, part]) => exportsOf(exportName(name, key), [part])),
    ]),
    ...takenBy([...scripts.values()]),
  };
}

interface Script extends Taken {
  /** Absent where `export *` hides some. */
  readonly exports?: string[];
}

function readScript(code: string): Script | undefined {
  const calls = callsOfParameters(code);
  if (!calls || /^export const format\s*=\s*(?!\s|1\b)/m.test(code)) return undefined;
  const [statics = [], lazies = [], exported = [], starred = []] = calls;
  const [, needs = '[]'] = /^export const needs=(\[.*\])$/m.exec(code) ?? [];
  return {
    exports: starred.length ? undefined : exported.flatMap(([name]) => textOf(name) ?? []),
    imports: statics.flatMap(([first, names]) => {
      const source = textOf(first);
      return source ? [[source, textsOf(names)] as const] : [];
    }),
    lazy: lazies.flatMap(([source]) => textOf(source) || []),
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
