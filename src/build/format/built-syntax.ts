// Reads built files with acorn, since `lading check` and `lading publish` run where Vite is not installed.
import { parse, type AnyNode, type Program } from 'acorn';

/** Nothing, if the text is no ES module. It reads with acorn, since `lading check` runs where Vite is not installed. */
export function parseModule(code: string): Program | undefined {
  try {
    return parse(code, { ecmaVersion: 'latest', sourceType: 'module', ranges: true });
  } catch {
    return undefined;
  }
}

export function textOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  return node?.type === 'TemplateLiteral' && !node.expressions.length ? (node.quasis[0]!.value.cooked ?? undefined) : undefined;
}
