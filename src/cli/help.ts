import { readFileSync } from 'node:fs';
import type { Command, Option } from './command.ts';

/** What every command takes. */
export const COMMON_OPTIONS: readonly Option[] = [
  { name: 'help', short: 'h', help: 'Show this help' },
  { name: 'version', short: 'v', help: 'Show the version' },
];

const EXIT_CODES = 'Exit codes:\n  0  done\n  1  a fault was found\n  2  wrong usage';

function title(): string {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as { version: string };
  return `lading/${version}`;
}

export const versionLine = (): string => `${title()} ${process.platform}-${process.arch} node-${process.version}`;

export function usageOf({ name, takes }: Command): string {
  if (!takes) return name;
  return takes.count === 'one' ? `${name} <${takes.name}>` : `${name} [...${takes.name}]`;
}

export function overview(commands: readonly Command[]): string {
  return [
    title(),
    'Usage:\n  $ lading <command> [options]',
    `Commands:\n${columns(commands.map((command) => [usageOf(command), command.help]))}`,
    'For the options of one, run "lading <command> --help".',
    optionList(COMMON_OPTIONS),
    EXIT_CODES,
  ].join('\n\n');
}

export function helpFor(command: Command): string {
  return [
    title(),
    command.help,
    `Usage:\n  $ lading ${usageOf(command)}`,
    optionList([...command.options, ...COMMON_OPTIONS]),
    ...(command.example ? [`Examples:\n  $ ${command.example}`] : []),
    EXIT_CODES,
  ].join('\n\n');
}

function optionList(options: readonly Option[]): string {
  const formOf = ({ name, short, value }: Option): string =>
    `${short ? `-${short}, ` : ''}--${name}${value ? ` <${value}>` : ''}`;
  return `Options:\n${columns(options.map((option) => [formOf(option), option.help]))}`;
}

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}
