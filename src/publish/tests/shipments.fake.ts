// Shipments in memory, as a build would offer them.
import { createHash } from 'node:crypto';
import { hostIdOf } from '../../build/host/host-file.ts';

const hashOf = (text) => createHash('sha256').update(text).digest();
const hashedName = (stem, text, ending) => `${stem}-${hashOf(text).toString('hex').slice(0, 8)}${ending}`;

export const fileOf = (key, text, more = {}) => ({ key, isImmutable: true, read: async () => Buffer.from(text), ...more });

/** The nth commit of a history that git does not know, made n minutes into 2026. */
export const commitAt = (n) => ({ id: `${n}`.padEnd(40, 'c'), time: new Date(Date.UTC(2026, 0, 1, 0, n)).toISOString() });

/**
 * A package `gives` names, `takes` names by source, and has `needs` and `libraries` of the host. `edit` stands for the
 * rest of its sources, `built` for what differs between two builds of those, and `asset` for a file that builds share.
 * Other keys go into its entry.
 */
export function packageOf(name, spec = {}) {
  const { gives = [], takes = {}, needs = [], libraries, edit = '', built = '', asset, commit, isMeant = true, ...rest } = spec;
  const body = [
    ...gives.map((key) => `give("${key}", () => 1);`),
    ...Object.entries(takes).map(([source, names]) => `await take("${source}", ${JSON.stringify(names)});`),
  ];
  const assetKey = asset && `packages/${name}/${hashedName('logo', asset, '.svg')}`;
  const source = `export const format=1,id="./index.js";export default async function (take, later, give) { ${body.join('')} }
// ${JSON.stringify([edit, rest.version, assetKey])}
export const needs=${JSON.stringify(needs)}`;
  const code = `${source}\n// ${built}`;
  const url = `${name}/${hashedName('index', code, '.js')}`;
  return {
    name,
    entry: { version: '1.0.0', type: 'bundle', js: [{ url, integrity: `sha256-${hashOf(code).toString('base64')}` }], ...rest },
    contract: { exports: { [name]: gives }, imports: Object.entries(takes), lazy: [], needs, libraries },
    files: [fileOf(`packages/${url}`, code), ...(asset ? [fileOf(assetKey, asset)] : [])],
    origin: { source: hashOf(source + JSON.stringify(rest)).toString('hex'), commit: commit && commitAt(commit) },
    isMeant,
  };
}

export const scriptOf = (name, spec?) => packageOf(name, spec).files[0].key;
export const hostScriptOf = (edit) => `assets/${hashedName('main', `${edit}`, '.js')}`;

/** A host's page names its script, and that names a chunk which all hosts share. `html` follows in the page. */
export function hostOf({ edit = 1, modules = {}, expects = {}, html = '', fixed = {}, commit, isMeant = true } = {}) {
  const description = { format: 1, id: hostIdOf({ modules, expects }), modules, expects };
  const files = [
    fileOf('index.html', `<script src="/${hostScriptOf(edit)}"></script>${html}`, { isImmutable: false, isPage: true }),
    fileOf(hostScriptOf(edit), `import "./vendor-00000000.js"; // ${edit}`),
    fileOf('assets/vendor-00000000.js', '// shared'),
    ...Object.entries({ ...fixed, 'packages/host.json': JSON.stringify(description) }).map(([key, text]) =>
      fileOf(key, text, { isImmutable: false }),
    ),
  ];
  const source = hashOf(JSON.stringify([edit, description, html, fixed])).toString('hex');
  return { description, files, origin: { source, commit: commit && commitAt(commit) }, isMeant };
}

/** Packages come along with a host, and are meant without one, unless they say otherwise. */
export const shipmentOf = (packages, host?) => ({
  packages: Object.entries(packages).map(([name, spec]) => packageOf(name, { isMeant: !host, ...spec })),
  host: host && hostOf(host),
});

export const MODEL = { gives: ['User', 'format', 'default'] };
export const USERS = {
  requires: { Model: '^1' },
  takes: { Model: ['format'], vue: ['h'] },
  shared: { vue: '^3' },
  routes: ['/users/:id'],
  needs: [['host:store.js', ['count']]],
};
export const MODULES = { vue: { names: [], whole: true, version: '3.5.0' }, 'host:store.js': { names: ['count'] } };
export const SHELL = { modules: MODULES, expects: { Model: ['default'] } };
