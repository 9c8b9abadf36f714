import { suggest } from '../base/suggest.ts';
import { BuildError } from '../build/errors.ts';
import { parseArguments, type Parsed } from './arguments.ts';
import type { Command } from './command.ts';
import { COMMANDS } from './commands.ts';
import { COMMON_OPTIONS, helpFor, overview, usageOf, versionLine } from './help.ts';
import { printJson, UsageError, type Io } from './terminal.ts';

interface Call extends Parsed {
  readonly command?: Command;
}

/** Runs one command line, given without the program's own name. Resolves to the exit code. */
export async function run(argv: readonly string[], io: Io, commands = COMMANDS): Promise<number> {
  const call = readCall(argv, commands);
  const { command, args, flags } = call;
  if (flags.help || flags.version) {
    const help = command ? helpFor(command) : overview(commands);
    io.print(flags.help ? help : versionLine());
    return 0;
  }
  try {
    if (!command) throw new UsageError(noCommand(args[0], commands));
    const mistake = call.mistakes[0] ?? countMistake(command, args);
    if (mistake) throw new UsageError(mistake);
    return (await command.run(args, flags, io)) ?? 0;
  } catch (error) {
    const message = explain(error as Error, command);
    const where = error instanceof BuildError && { package: error.package, place: error.place };
    // An option that lacks its value may have taken `--json` for it.
    if (flags.json ?? argv.includes('--json')) printJson({ ok: false, error: { ...where, message } }, io);
    else io.warn(message);
    return error instanceof UsageError ? 2 : 1;
  }
}

/** Options may stand before the command, and only a command's own list tells their values from its name. */
function readCall(argv: readonly string[], commands: readonly Command[]): Call {
  const calls: Call[] = [];
  for (const command of commands) {
    const parsed = parseArguments(argv, [...command.options, ...COMMON_OPTIONS]);
    if (parsed.args[0] === command.name) calls.push({ ...parsed, command, args: parsed.args.slice(1) });
  }
  return calls.find(({ mistakes }) => !mistakes.length) ?? calls[0] ?? parseArguments(argv, COMMON_OPTIONS);
}

function noCommand(typed: string | undefined, commands: readonly Command[]): string {
  const names = commands.map(({ name }) => name);
  const fault = typed === undefined ? 'name a command.' : `there is no command "${typed}".${suggest(typed, names)}`;
  return `${fault} The commands are ${names.join(', ')}.`;
}

function countMistake(command: Command, args: readonly string[]): string | undefined {
  const { takes } = command;
  if (args.includes('')) return 'an argument is empty. Fill it in, or leave it out.';
  if (takes?.count === 'any') return undefined;
  const usage = `Write "lading ${usageOf(command)}".`;
  if (takes && !args.length) return `the ${takes.name} is missing. ${usage}`;
  const extra = args[takes ? 1 : 0];
  return extra && `"${extra}" is one argument too many. ${usage}`;
}

function explain(error: Error, command?: Command): string {
  if (error instanceof UsageError) {
    const help = command ? `lading ${command.name} --help` : 'lading --help';
    return `lading: ${error.message.replace(/(?<![.?])$/, '.')} See "${help}".`;
  }
  const needsVite = (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND' && error.message.includes("'vite'");
  return needsVite ? 'This command needs Vite. Install it: npm install --save-dev vite' : (error.message ?? `${error}`);
}
