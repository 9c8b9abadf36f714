// The sheet that gives a package the utility classes which the host lacks. It is applied right after the host's.
import { AtRule, Root, Rule, type ChildNode, type Container, type Declaration } from 'postcss';
import { memo } from '../../base/memo.ts';
import { classesOf, familyOf, isWeaker, splitPseudo } from './selectors.ts';

/** Whose the classes are. */
export interface Classes {
  /** The package's new ones. */
  readonly own: ReadonlySet<string>;
  readonly hosts: ReadonlySet<string>;
  /** Those that other packages have sheets for. Such a sheet may stand before this one, or after it. */
  readonly others: ReadonlySet<string>;
  /** The custom properties and animations that the host defines. */
  readonly defined: ReadonlySet<string>;
}

const isInside = (node: ChildNode, test: (parent: Container) => boolean): boolean =>
  !!node.parent && node.parent.type !== 'root' && (test(node.parent as Container) || isInside(node.parent as ChildNode, test));

const isStyleRule = (rule: Rule): boolean =>
  !isInside(rule, (parent) => parent.type === 'rule' || (parent instanceof AtRule && parent.name.endsWith('keyframes')));

/**
 * `full` is the sheet that one build would make, and `following` the page's rules after it. A new rule would beat all of the
 * host's, so the later rules for the same properties are repeated after it, each for just the elements that it matches.
 * `text` is the package's code, which may use the theme's variables.
 */
export function newRules(full: Root, following: Root, { own, hosts, others, defined }: Classes, text: string): string {
  const sheet = new Root();
  /** For each family of properties, the elements that a new rule has set it on so far. */
  const touched = new Map<string, Set<string>>();
  /** The same for the rules that another package's sheet has too. Later rules must beat those wherever that sheet stands. */
  const contested = new Map<string, Set<string>>();

  function repeat(rule: Rule, selector: string, limits: ReadonlyMap<string, Set<string>>, limiter: string): void {
    const [element, pseudo] = splitPseudo(selector);
    const byLimit = new Map<string, Set<string>>();
    for (const family of familiesIn(rule)) {
      // A reset such as `h3` never beat a class, and must not come to do so by `:is()`.
      const beaten = [...(limits.get(family) ?? [])].filter((limit) => !isWeaker(element, limit));
      if (beaten.length) memo(byLimit, beaten.join(), () => new Set()).add(family);
    }
    for (const [limit, families] of byLimit) {
      const copy = rule.clone({ selector: `${element}:${limiter}(${limit})${pseudo}` });
      copy.walkDecls((declaration) => void (families.has(familyOf(declaration.prop)) || declaration.remove()));
      appendLike(sheet, rule, copy);
    }
  }

  function visit(rule: Rule, isHosts: boolean): void {
    for (const selector of isStyleRule(rule) ? rule.selectors : []) {
      const fresh = isHosts ? [] : classesOf(selector).filter((name) => !hosts.has(name));
      const isOwn = fresh.some((name) => own.has(name));
      // A class that only this checkout has, and not this package.
      if (fresh.length && !isOwn && !fresh.some((name) => others.has(name))) continue;
      if (isOwn) appendLike(sheet, rule, rule.clone({ selector }));
      else repeat(rule, selector, touched, 'where');
      repeat(rule, selector, contested, 'is');
      const limits = isOwn ? [touched, ...(fresh.some((name) => others.has(name)) ? [contested] : [])] : [];
      for (const limit of limits)
        for (const family of familiesIn(rule)) memo(limit, family, () => new Set()).add(splitPseudo(selector)[0]);
    }
  }

  full.walkRules((rule) => visit(rule, false));
  following.walkRules((rule) => visit(rule, true));
  const rules = sheet.toString();
  return definitionsFor(full, rules + text, defined) + rules;
}

function familiesIn(rule: Rule): Set<string> {
  const families = new Set<string>();
  rule.walkDecls(({ prop }) => void families.add(familyOf(prop)));
  return families;
}

/** Appends a node under the same layers and conditions as `model` stands. */
function appendLike(sheet: Root, model: ChildNode, node: ChildNode): void {
  const outers: AtRule[] = [];
  for (let parent = model.parent; parent instanceof AtRule; parent = parent.parent) outers.unshift(parent);
  let holder: Container = sheet;
  for (const { name, params } of outers) {
    const { last } = holder;
    const isSame = last instanceof AtRule && last.name === name && last.params === params;
    holder = isSame
      ? last
      : (holder.append(new AtRule({ name, params, nodes: [], raws: { before: '', between: '', after: '' } })).last as AtRule);
  }
  holder.append(node);
}

/** The variables, `@property` rules and animations that `text` mentions, directly or through one another, and the host lacks. */
function definitionsFor(full: Root, text: string, defined: ReadonlySet<string>): string {
  const candidates = new Map<Declaration | AtRule, string>();
  full.walkAtRules(/^(property|keyframes)$/, (rule) => void candidates.set(rule, rule.params));
  full.walkRules(
    (rule) => void (classesOf(rule.selector).length || rule.walkDecls(/^--/, (one) => void candidates.set(one, one.prop))),
  );
  const wordsOf = (code: string): string[] => code.match(/[\w-]+/g) ?? [];
  const mentioned = new Set(wordsOf(text));
  for (const word of mentioned)
    if (word.startsWith('--'))
      for (const [node, name] of candidates) if (name === word) for (const next of wordsOf(`${node}`)) mentioned.add(next);

  const sheet = new Root();
  const holders = new Map<unknown, Rule>();
  for (const [node, name] of candidates) {
    if (defined.has(name) || !mentioned.has(name)) continue;
    if (node instanceof AtRule) appendLike(sheet, node, node.clone());
    else {
      const rule = node.parent as Rule;
      if (!holders.has(rule))
        appendLike(
          sheet,
          rule,
          memo(holders, rule, () => rule.clone({ nodes: [] })),
        );
      holders.get(rule)!.append(node.clone());
    }
  }
  return sheet.toString();
}

/** The rules of the page's sheet that stand after its last utility. */
export function rulesAfter(page: Root, full: Root): Root {
  const selectors = new Set<string>();
  full.walkRules((rule) => rule.selectors.forEach((selector) => classesOf(selector).length && selectors.add(selector)));
  const isUtility = (node: ChildNode): boolean =>
    node instanceof Rule
      ? node.selectors.some((selector) => selectors.has(selector))
      : node instanceof AtRule && !!node.nodes?.some(isUtility);
  // The application may have a rule of its own for a utility's class, far below.
  const flags = page.nodes.map(isUtility);
  const last = flags.findLastIndex((flag, index) => flag && (flags[index - 1] ?? true));
  return new Root().append(page.nodes.slice((last < 0 ? flags.indexOf(true) : last) + 1).map((node) => node.clone()));
}
