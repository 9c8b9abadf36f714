import { readFileSync } from 'node:fs';
import { digest } from '../../build/digest.ts';
import { COPY_ATTRIBUTE, copyText, type HostFiles } from '../../manifest/page-copy.ts';
import type { Manifest } from '../../manifest/schema.ts';

/** A script waits for the stylesheets above it, so this one stands before the first. */
const PLACE = /<link\b[^>]*\brel=["']?stylesheet|<\/head>|<body\b|$/i;
const POLICY = /<meta\b[^>]*\bhttp-equiv=["']?content-security-policy[^>]*>/gi;

const attribute = (text: string): string => `"${text.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`;

/** Where a page finds the manifest, and the application's root. Either may be relative. */
export interface Addresses {
  readonly manifest: string;
  readonly base: string;
  readonly host?: HostFiles;
}

/** Puts the manifest into a page, and with `preloads` the script that asks for a deep link's files. */
export function inlineManifest(html: string, manifest: Manifest, addresses: Addresses, preloads: boolean): string {
  const copy = `<script type="application/json" ${COPY_ATTRIBUTE}=${attribute(addresses.manifest)}>${copyText(manifest)}</script>`;
  if (!preloads) return html.replace(PLACE, (next) => copy + next);
  const code = earlyScript();
  const host = addresses.host ? ` data-host=${attribute(copyText(addresses.host))}` : '';
  const script = `<script data-base=${attribute(addresses.base)}${host}>${code}</script>`;
  return html.replace(POLICY, (tag) => allowing(tag, code)).replace(PLACE, (next) => copy + script + next);
}

/** A broken address or manifest is the loader's to report. */
const earlyScript = (): string => `try{${readFileSync(new URL('../../early.global.js', import.meta.url), 'utf8').trim()}}catch{}`;

/** Adds the script's hash to a policy that the page itself states. */
function allowing(tag: string, code: string): string {
  const directive = ['script-src-elem', 'script-src', 'default-src']
    .map((name) => new RegExp(`\\b${name}\\s[^;"]*`, 'i'))
    .find((one) => one.test(tag));
  // A hash would switch 'unsafe-inline' off for the page's other scripts.
  return directive
    ? tag.replace(directive, (text) =>
        text.includes('unsafe-inline') ? text : `${text.replace(/;$/, '')} 'sha256-${digest(code, 'base64')}'`,
      )
    : tag;
}
