import { parseArgs } from 'node:util';
import { suggest } from '../base/suggest.ts';
import type { Option } from './command.ts';

export interface Parsed {
  readonly args: string[];
  /** By camel-case name: a boolean for a switch, and every value given for any other option. */
  readonly flags: Record<string, boolean | string[]>;
  /** Collected and not thrown, since `--help` and `--json` count on a line with a mistake too. */
  readonly mistakes: string[];
}

/** A word that was typed for an option, and what it stands for. */
interface Spelling {
  readonly option: Option;
  readonly isNegated: boolean;
}

const SWITCH_VALUES = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));

const camelCase = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

/** Reads a command line. Every argument and value stays the text that was typed. */
export function parseArguments(argv: readonly string[], options: readonly Option[]): Parsed {
  const spellings = spellingsOf(options);
  const { args, flags, mistakes }: Parsed = { args: [], flags: {}, mistakes: [] };

  function read(name: string, typed: string, value: string | undefined, isJoined: boolean): void {
    const spelling = spellings.get(name);
    if (!spelling) {
      const known = options.map((option) => `--${option.name}`);
      return void mistakes.push(`Unknown option \`${typed}\`.${suggest(typed, known)}`);
    }
    const { option, isNegated } = spelling;
    const key = camelCase(option.name);
    if (!option.value) {
      const isOn = SWITCH_VALUES.get(value ?? 'true');
      if (isOn === undefined)
        mistakes.push(`${typed} is a switch, and cannot be "${value}". Give it alone, or as ${typed}=false.`);
      else flags[key] = isOn !== isNegated;
    } else if (!value) mistakes.push(`${typed} needs a value: ${typed} <${option.value}>.`);
    else if (!isJoined && value.startsWith('-'))
      mistakes.push(`${typed} needs a value. If that is "${value}", write --${option.name}=${value}.`);
    else ((flags[key] ??= []) as string[]).push(value);
  }

  for (const token of tokensOf(argv, spellings)) {
    if (token.kind === 'positional') args.push(token.value);
    if (token.kind === 'option') read(token.name, token.rawName, token.value, !!token.inlineValue);
  }
  return { args, flags, mistakes };
}

/** `--out-dir`, `--outDir`, the short letter, and `--no-` before any of these for a switch. */
function spellingsOf(options: readonly Option[]): Map<string, Spelling> {
  const spellings = new Map<string, Spelling>();
  for (const option of options) {
    for (const name of [option.name, camelCase(option.name), option.short ?? option.name]) {
      spellings.set(name, { option, isNegated: false });
      if (!option.value) spellings.set(`no-${name}`, { option, isNegated: true });
    }
  }
  return spellings;
}

function tokensOf(argv: readonly string[], spellings: ReadonlyMap<string, Spelling>) {
  const options = Object.fromEntries(
    [...spellings].map(([name, { option }]) => [name, { type: option.value ? ('string' as const) : ('boolean' as const) }]),
  );
  return parseArgs({ args: inLongForm(argv, spellings), options, strict: false, tokens: true }).tokens;
}

/** Rewrites two forms that scripts use and `parseArgs` does not know: `-o=file`, and `--keep false`. */
function inLongForm(argv: readonly string[], spellings: ReadonlyMap<string, Spelling>): string[] {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const words: string[] = [];
  for (const word of argv.slice(0, end)) {
    const before = words.at(-1);
    const spelling = before?.startsWith('--') ? spellings.get(before.slice(2)) : undefined;
    const followsSwitch = spelling && !spelling.option.value && !spelling.isNegated;
    if (followsSwitch && (word === 'true' || word === 'false')) words.push(`${words.pop()}=${word}`);
    else words.push(/^-\w=/.test(word) ? `-${word}` : word);
  }
  return [...words, ...argv.slice(end)];
}
