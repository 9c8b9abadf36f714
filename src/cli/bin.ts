#!/usr/bin/env node
import { run } from './run.ts';
import { terminal } from './terminal.ts';

// `lading check | head` closes the pipe early.
process.stdout.on('error', () => undefined);

// The project's config and plugins may print too, which would spoil a report that a program reads.
if (process.argv.some((word) => /^--json(=(true|1))?$/.test(word)))
  process.stdout.write = process.stderr.write.bind(process.stderr);

process.exitCode = await run(process.argv.slice(2), terminal);
