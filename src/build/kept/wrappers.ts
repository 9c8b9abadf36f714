// The bundler puts a module into a function if it is CommonJS, if CommonJS requires it, or under `strictExecutionOrder`.
import type { AnyNode } from 'acorn';
import { simple } from 'acorn-walk';
import { namesBoundBy, type Shape, type Statement } from './shape.ts';

/** The name of the function in which the bundler has wrapped a module, if it has. */
export function wrapperIn(code: string, helper: 'commonJS' | 'esm'): string | undefined {
  const assignment = `([\\w$]+) = (?:/\\* @__PURE__ \\*/ )?__${helper}`;
  // The second form is hoisted, and replaces itself when it is first called.
  return new RegExp(`^(?:var |function [\\w$]+\\(\\) \\{\\s*return \\()${assignment}`, 'm').exec(code)?.[1];
}

/**
 * The statements in the wrapper of an ES module. Its variables are declared outside, so an assignment that gives one of
 * `initialized` its first value is read as the declaration that it was.
 */
export function wrappedStatements({ statements }: Shape, wrapper: string, initialized: ReadonlySet<string>): Statement[] {
  let body: AnyNode[] = [];
  simple(statements.find(({ declares }) => declares.includes(wrapper))!.node, {
    CallExpression({ callee, arguments: [start] }) {
      if (callee.type !== 'Identifier' || !callee.name.startsWith('__esm')) return;
      // With `profilerNames`, the function is the only member of an object.
      const [member] = start?.type === 'ObjectExpression' ? start.properties : [];
      const run = member?.type === 'Property' ? member.value : start;
      if (run && 'body' in run && 'params' in run && run.body.type === 'BlockStatement') body = run.body.body;
    },
  });
  const pending = new Set(initialized);
  return body.flatMap((node): Statement[] => {
    const expression = node.type === 'ExpressionStatement' ? node.expression : undefined;
    // A declaration of several variables becomes a sequence.
    const parts = expression?.type === 'SequenceExpression' ? expression.expressions : [expression];
    const declarations = parts.flatMap((part): Statement[] => {
      if (part?.type !== 'AssignmentExpression') return [];
      const declares = namesBoundBy(part.left).filter((name) => pending.delete(name));
      return declares.length ? [{ node: part, declares, prefix: '', value: part.right }] : [];
    });
    return declarations.length ? declarations : [{ node, declares: [], prefix: '' }];
  });
}
