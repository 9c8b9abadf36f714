import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { shown } from '../../build/errors.ts';
import { choosePackages } from '../build.ts';
import { headersFrom } from '../download.ts';
import { openCheckout } from '../site/ship-build.ts';
import { printJson, textOf, UsageError, type Flags, type Io } from '../terminal.ts';
import { readLiveSite } from './live-site.ts';
import { serveSite } from './serve.ts';
import { openWorkingCopy } from './working-copy.ts';

const DEFAULT_PORT = 5180;

/** `lading dev`. It runs until it is stopped. */
export async function devCommand(names: readonly string[], flags: Flags, io: Io): Promise<void> {
  const [site, port, headers] = [siteOf(flags), portOf(flags), headersFrom(flags.header)];
  const live = await readLiveSite(site, headers);
  const scratch = mkdtempSync(path.join(tmpdir(), 'lading-dev-'));
  const checkout = await openCheckout({ ...flags, sourcemap: true }, live, scratch).finally(() =>
    rmSync(scratch, { recursive: true, force: true }),
  );
  const chosen = choosePackages(checkout, names).map(({ name }) => name);
  if (!chosen.length)
    throw new Error(`${shown(checkout.config.root)} has no packages. Run "lading new NAME", or pass --root or --packages.`);
  for (const warning of checkout.warnings) io.warn(`warning: ${warning}`);

  const copy = await openWorkingCopy(checkout, chosen, live, io);
  const server = createServer();
  serveSite(server, {
    site,
    headers,
    copy,
    onPage: () => void readLiveSite(site, headers).then(copy.follow, (error: Error) => io.warn(error.message)),
  });
  await listen(server, port).catch((error: unknown) => (copy.close(), Promise.reject(error)));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${site.pathname}`;
  if (flags.json) printJson({ ok: true, url, site: site.href, packages: chosen }, io);
  else io.print(`${url} is ${site.href}, with ${chosen.join(', ')} from this working copy. Stop it with Ctrl+C.`);
  await once(server, 'close');
}

function siteOf(flags: Flags): URL {
  const given = textOf(flags.site);
  if (!given) throw new UsageError('name the deployed application with --site, as in --site https://erp.example/.');
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url?.username || url?.password) throw new UsageError('--site cannot hold a login. Pass it with --header.');
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError(`--site takes an http or https address, not "${given}".`);
  return new URL(url.origin + url.pathname.replace(/\/(index\.html)?$|$/, '/'));
}

function portOf(flags: Flags): number | undefined {
  const given = textOf(flags.port);
  if (given !== undefined && !(/^\d+$/.test(given) && Number(given) < 2 ** 16))
    throw new UsageError(`--port takes a number up to 65535, not "${given}".`);
  return given === undefined ? undefined : Number(given);
}

/** On loopback alone, since whoever reaches it acts with the developer's login. */
async function listen(server: Server, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, '127.0.0.1'), 'listening');
  } catch (cause) {
    if (port === undefined) return listen(server, 0);
    throw new Error(`Port ${port} cannot be used (${(cause as NodeJS.ErrnoException).code}). Give another with --port.`, {
      cause,
    });
  }
}
