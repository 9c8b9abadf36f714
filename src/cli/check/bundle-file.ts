import type { AnyNode, CallExpression, Program } from 'acorn';
import { ancestor } from 'acorn-walk';
import { analyze } from 'eslint-scope';
import { parseModule, textOf } from '../../build/format/built-syntax.ts';

/** An import by which a built file names another file of its package. */
export interface ChunkImport {
  readonly id: string;
  readonly isLazy: boolean;
  /** A chunk that held only CSS has no file, and nothing is taken from it. */
  readonly isUsed: boolean;
}

/** What a file in bundle format 1 says of itself, read without running it. */
export interface BundleFile {
  readonly id?: string;
  readonly imports: readonly ChunkImport[];
}

export function readBundleFile(code: string): BundleFile | undefined {
  const program = parseModule(code);
  return program && { id: idOf(program), imports: chunkImportsOf(program) };
}

function idOf({ body }: Program): string | undefined {
  const declarators = body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' && node.declaration?.type === 'VariableDeclaration'
      ? node.declaration.declarations
      : [],
  );
  return textOf(declarators.find(({ id }) => id.type === 'Identifier' && id.name === 'id')?.init);
}

function chunkImportsOf(program: Program): ChunkImport[] {
  const factory = program.body.find((node) => node.type === 'ExportDefaultDeclaration')?.declaration;
  if (!factory || !('params' in factory)) return [];
  // A minifier gives inner variables the parameters' names, so only the scopes tell which calls are imports.
  const scopes = analyze(program as never, { ecmaVersion: 2026, sourceType: 'module', ignoreEval: true });
  const variables = scopes.acquire(factory as never, true)!.set;
  const [statics, lazies] = [0, 1].map((index) => {
    const parameter = factory.params[index];
    const references = parameter?.type === 'Identifier' ? variables.get(parameter.name)!.references : [];
    return new Set<unknown>(references.map(({ identifier }) => identifier));
  });

  const imports: ChunkImport[] = [];
  ancestor(program, {
    CallExpression({ callee, arguments: [source] }: CallExpression, _: unknown, ancestors: AnyNode[]) {
      const id = textOf(source);
      const isLazy = lazies!.has(callee);
      if (!id?.startsWith('./') || !(isLazy || statics!.has(callee))) return;
      // The last two are the call and its `await`.
      const holder = ancestors.at(-3)?.type;
      imports.push({ id, isLazy, isUsed: holder !== 'ExpressionStatement' && holder !== 'SequenceExpression' });
    },
  });
  return imports;
}
