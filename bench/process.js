import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';

/** The resident bytes of a process and all below it. */
async function memoryOf(pid) {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const tree = new Set([pid]);
  for (const parent of tree) for (const [child, of] of rows) if (of === parent) tree.add(child);
  return rows.reduce((sum, [one, , kilobytes]) => sum + (tree.has(one) ? kilobytes * 1024 : 0), 0);
}

/** Runs a script of Node in a new process. Resolves to its time and its peak memory. */
export async function timeScript(cwd, script, ...args) {
  const began = performance.now();
  const child = spawn(process.execPath, [script, ...args], { cwd, env: { ...process.env, NODE_ENV: undefined } });
  let [memory, output] = [0, ''];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const watcher = setInterval(() => memoryOf(child.pid).then((bytes) => (memory = Math.max(memory, bytes))), 500);
  const [code] = await once(child, 'close');
  clearInterval(watcher);
  if (code) throw new Error(`"${args.join(' ')}" failed. ${output}`);
  return { ms: performance.now() - began, memory };
}
