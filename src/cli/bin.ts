#!/usr/bin/env node
import { run } from './run.ts';
import { terminal } from './terminal.ts';

// `lading check | head` closes the pipe early.
process.stdout.on('error', () => undefined);

process.exitCode = await run(process.argv.slice(2), terminal);
