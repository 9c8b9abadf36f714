import { AtRule, parse, type Container, type Rule } from 'postcss';

const GROUPS = /^(media|supports|container|layer|starting-style)$/i;

// `html`, `body` or `:root`, each with whatever qualifies it, at the start of a selector.
const QUALIFIERS = String.raw`(?:[.#][\w\\-]+|\[[^\]]*\]|:(?!before|after)[\w-]+(?:\((?:[^()]|\([^()]*\))*\))?)*`;
const NAME = String.raw`(?:html|body|:root)(?![\w-])`;
const ROOT = String.raw`(?:${NAME}|:(?:where|is)\(${NAME}\))`;
const PAGE = new RegExp(String.raw`^${ROOT}${QUALIFIERS}(?:[\s>]+${ROOT}${QUALIFIERS})*`, 'i');

/** The parameters of a `@scope` that holds the views of one package. */
export function scopeOf(name: string): string {
  const mine = `[data-lading-package="${name.replace(/[^\w .@/-]/gu, (character) => `\\${character.codePointAt(0)!.toString(16)} `)}"]`;
  return `(${mine}) to ([data-lading-package]:not(${mine}))`;
}

/**
 * Confines a stylesheet to the views of one package, down to where another package's view begins.
 * Fonts, keyframes and the like are no style rules, and stay as they are.
 */
export function isolateCss(css: string, name: string): string {
  const params = scopeOf(name);

  function confine(container: Container): void {
    let scope: AtRule | undefined;
    for (const node of [...(container.nodes ?? [])]) {
      if (node.type === 'rule' || (node.type === 'atrule' && node.name === 'scope')) {
        if (node.type === 'rule') retarget(node);
        if (!scope) node.before((scope = new AtRule({ name: 'scope', params, raws: { before: '', between: '', after: '' } })));
        scope.append(node);
        node.raws.before ??= '';
      } else if (node.type === 'atrule') {
        scope = undefined;
        if (GROUPS.test(node.name)) confine(node);
      }
    }
  }

  const sheet = parse(css, { map: false });
  confine(sheet);
  return sheet.toString();
}

/** What a sheet says of the whole page goes to the view's own element, which is all the page that it has. */
function retarget(rule: Rule): void {
  rule.selectors = rule.selectors.map((selector) =>
    selector.replace(PAGE, (page) => {
      // `html.dark` stays a condition on the page.
      if (page.replace(new RegExp(String.raw`${ROOT}|[\s>]`, 'gi'), '')) return `${page} :where(:scope)`;
      return page.startsWith(':root') ? ':scope' : ':where(:scope)';
    }),
  );
}
