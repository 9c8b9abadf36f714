import { readFileSync } from 'node:fs';
import MagicString from 'magic-string';
import { parse, type DefaultTreeAdapterTypes } from 'parse5';
import { digest } from '../../build/digest.ts';
import { COPY_ATTRIBUTE, copyText, type HostFiles } from '../../manifest/page-copy.ts';
import type { Manifest } from '../../manifest/schema.ts';

type Element = DefaultTreeAdapterTypes.Element;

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
  const elements = elementsIn(parse(html, { sourceCodeLocationInfo: true }));
  const page = new MagicString(html).appendLeft(placeIn(elements) ?? html.length, copy);
  if (!preloads) return page.toString();
  const code = earlyScript();
  const host = addresses.host ? ` data-host=${attribute(copyText(addresses.host))}` : '';
  page.appendLeft(placeIn(elements) ?? html.length, `<script data-base=${attribute(addresses.base)}${host}>${code}</script>`);
  for (const meta of elements.filter((one) => valueOf(one, 'http-equiv')?.toLowerCase() === 'content-security-policy')) {
    const place = meta.sourceCodeLocation?.attrs?.content;
    if (place) page.update(place.startOffset, place.endOffset, `content=${attribute(allowing(valueOf(meta, 'content')!, code))}`);
  }
  return page.toString();
}

const elementsIn = ({ childNodes }: DefaultTreeAdapterTypes.ParentNode): Element[] =>
  childNodes.flatMap((node) => ('tagName' in node ? [node, ...elementsIn(node)] : []));

const valueOf = ({ attrs }: Element, key: string): string | undefined => attrs.find(({ name }) => name === key)?.value;

/** A script waits for the stylesheets above it, so ours stands before the first, and otherwise at the end of the head. */
function placeIn(elements: readonly Element[]): number | undefined {
  const locate = (test: (element: Element) => boolean) => elements.find(test)?.sourceCodeLocation;
  const places = [
    locate((one) => one.tagName === 'link' && /\bstylesheet\b/i.test(valueOf(one, 'rel') ?? '')),
    locate((one) => one.tagName === 'head')?.endTag,
    locate((one) => one.tagName === 'body'),
  ].flatMap((place) => place?.startOffset ?? []);
  return places.length ? Math.min(...places) : undefined;
}

/** A broken address or manifest is the loader's to report. */
const earlyScript = (): string => `try{${readFileSync(new URL('../../early.global.js', import.meta.url), 'utf8').trim()}}catch{}`;

/** Adds the script's hash to a policy that the page itself states. */
function allowing(policy: string, code: string): string {
  const directive = ['script-src-elem', 'script-src', 'default-src']
    .map((name) => new RegExp(`(?<![\\w-])${name}\\s[^;]*`, 'i'))
    .find((one) => one.test(policy));
  // A hash would switch 'unsafe-inline' off for the page's other scripts.
  const allow = (text: string): string => (text.includes('unsafe-inline') ? text : `${text} 'sha256-${digest(code, 'base64')}'`);
  return directive ? policy.replace(directive, allow) : policy;
}
