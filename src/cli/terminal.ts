import { listOf } from '../base/records.ts';

/** A command's options, as parsed: a boolean for a switch, and a list of texts for any other. */
export type Flags = Readonly<Record<string, unknown>>;

export const textsOf = (value: unknown): string[] => listOf(value).map(String);

/** Of a repeated option, the last counts. */
export const textOf = (value: unknown): string | undefined => textsOf(value).at(-1);

/** A mistake in the command itself. It ends with exit code 2. */
export class UsageError extends Error {}

/** Where a command's lines go. */
export interface Io {
  /** The result: stdout. */
  print(text: string): void;
  /** Warnings and failures: stderr. */
  warn(text: string): void;
}

const writeResult = process.stdout.write.bind(process.stdout);

export const terminal: Io = {
  print: (text) => void writeResult(`${text}\n`),
  warn: (text) => void process.stderr.write(`${text}\n`),
};

export const printJson = (report: object, io = terminal): void => io.print(JSON.stringify(report, null, 2));

const COUNT = new Intl.NumberFormat('en');

export const counted = (count: number, noun: string): string => `${COUNT.format(count)} ${noun}${count === 1 ? '' : 's'}`;

export const formatSize = (bytes: number): string =>
  bytes < 1e3 ? `${bytes} B` : bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;

/** Shows on stderr how far long work is: one line that changes on a terminal, and at most ten lines in a log. */
export function startProgress(verb: string, total: number): { step(name: string): void; end(): void } {
  const { stderr } = process;
  let done = 0;
  let last = { done, time: performance.now() };
  return {
    step(name) {
      const line = `${verb} ${++done}/${total}`;
      if (stderr.isTTY) stderr.write(`\r\x1b[K${`${line} ${name}`.slice(0, (stderr.columns || 80) - 1)}`);
      else if (done - last.done >= total / 10 && done < total && performance.now() - last.time > 1e3) {
        last = { done, time: performance.now() };
        stderr.write(`${line}\n`);
      }
    },
    end: () => void (stderr.isTTY && stderr.write('\r\x1b[K')),
  };
}
