// A site in memory, and what tests ask of any site.
import { createHash } from 'node:crypto';
import { expect, onTestFinished, vi } from 'vitest';
import { manifestFor } from '../../manifest/meta/per-host.ts';
import { keysOf } from '../contract.ts';
import { publish } from '../publish.ts';
import { LEDGER_KEY } from '../state/ledger.ts';
import { HOST_KEY, MANIFEST_KEY } from '../store.ts';
import { MODEL, SHELL, shipmentOf, USERS } from './shipments.fake.ts';

/** Each request is logged, as in `read index.html`. `before` gets that line first, and may hold the request up or fail it. */
export function memoryStore(files = new Map(), before = (_request): unknown => undefined) {
  const requests = [];
  const put = ({ key, bytes }) => !!files.set(key, { bytes, version: createHash('md5').update(bytes).digest('hex') });
  const logged =
    (verb, action) =>
    async (subject, ...rest) => {
      const request = `${verb} ${subject.key ?? subject}`;
      await before(request);
      requests.push(request);
      return action(subject, ...rest);
    };
  return {
    label: 'memory',
    files,
    requests,
    /** Changes a file by hand. */
    put: (key, content) => void put({ key, bytes: Buffer.from(content) }),
    read: logged('read', (key) => files.get(key)),
    has: logged('has', (key) => files.has(key)),
    write: logged('write', put),
    replace: logged('replace', (upload, read) => files.get(upload.key)?.version === read?.version && put(upload)),
    list: logged('list', (prefix) => [...files.keys()].filter((key) => !prefix || key.startsWith(`${prefix}/`)).sort()),
    remove: logged('remove', (key) => files.delete(key)),
  };
}

export const isChange = (request) => /^(write|replace|remove) /.test(request);

/** The same site, for a command that is killed before its change number `limit`, counted from 0. */
export const killedAt = ({ files }, limit) =>
  memoryStore(files, (request) => {
    if (limit < 0 || (isChange(request) && --limit < 0)) throw new Error('killed');
  });

/** The same site, for a command that stalls before the first request that `matches`, until `resume` is called. */
export function stalledAt({ files }, matches) {
  let arrive, resume;
  const reached = new Promise((resolve) => (arrive = resolve));
  const resumed = new Promise((resolve) => (resume = resolve));
  return { store: memoryStore(files, (request) => matches(request) && (arrive(), resumed)), reached, resume };
}

export const ship = (store, packages, host?, settings?) => publish(store, shipmentOf(packages, host), settings);

/** A site with a host, `Model`, and `Users`, which takes from both. */
export async function liveSite() {
  const store = memoryStore();
  expect(await ship(store, { Model: MODEL, Users: USERS }, SHELL)).toMatchObject({ ok: true });
  return store;
}

export const textOf = async (store, key) => (await store.read(key))?.bytes.toString();
export const jsonOf = async (store, key) => JSON.parse(await textOf(store, key));
export const hostIdOn = async (store) => (await jsonOf(store, HOST_KEY)).id;

/** The entries that a browser reads from the served manifest. Without an id, it has the live host. */
export const entriesOf = async (store, hostId?) => manifestFor(await jsonOf(store, MANIFEST_KEY), hostId).packages;

export const versionsOf = async (store, hostId?) =>
  Object.fromEntries(Object.entries(await entriesOf(store, hostId)).map(([name, { version }]) => [name, version]));

/** The host's script that the served page names. */
export const pageScriptOf = async (store) => /assets\/[^"]+\.js/.exec(await textOf(store, 'index.html'))[0];

/** Every file that the page and the manifest name is there. */
export async function expectWhole(store) {
  const named = [...Object.values(await entriesOf(store)).flatMap(keysOf), await pageScriptOf(store)];
  expect(await store.list('')).toEqual(expect.arrayContaining(named));
}

export async function editLedger(store, edit) {
  const ledger = await jsonOf(store, LEDGER_KEY);
  edit(ledger);
  await store.write({ key: LEDGER_KEY, bytes: Buffer.from(JSON.stringify(ledger)) });
}

/** Puts the clock forward until the test ends. */
export function passDays(days) {
  if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(Date.now() + days * 86_400_000);
}

export const messagesOf = ({ problems }) => problems.map(({ message }) => message).join('\n');
