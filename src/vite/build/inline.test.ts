import { expect, test } from 'vitest';
// The script that it inlines exists only once it is compiled.
import { inlineManifest } from '../../../dist/vite/build/inline.js';
import { digest } from '../../build/digest.ts';

const ADDRESSES = { manifest: '/packages/manifest.json', base: '/' };
const MANIFEST = { packages: { A: { meta: { title: '</script>$&é' } } } };
const PAGE = `<head><meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'"><link rel="stylesheet" href="a.css"></head>`;

test("the copy and the script stand before the stylesheets, and the page's own policy allows the script", () => {
  const html = inlineManifest(PAGE, MANIFEST, ADDRESSES, true);
  const [, json, code] = /json"[^>]*>(.*?)<\/script><script[^>]*>([^]*?)<\/script><link/.exec(html)!;
  expect(JSON.parse(json!)).toEqual(MANIFEST);
  expect(html).toContain(`default-src 'none'; script-src 'self' 'sha256-${digest(code!, 'base64')}'"`);
});

test('the manifest alone needs no leave of a policy', () => {
  const html = inlineManifest(PAGE, MANIFEST, ADDRESSES, false);
  expect(html.replace(/<script type="application\/json"[^<]*<\/script>/, '')).toBe(PAGE);
});

test('a policy with escaped quotes is read as the browser reads it', () => {
  const page = `<head><meta content="script-src &#39;self&#39;; img-src *" http-equiv="content-security-policy"></head>`;
  expect(inlineManifest(page, MANIFEST, ADDRESSES, true)).toMatch(/content="script-src 'self' 'sha256-[^']+'; img-src \*"/);
});

test.each(['<!-- <link rel="stylesheet" href="old.css"> -->', `<script>write('<link rel="stylesheet"></head>')</script>`])(
  'the copy does not go into %s',
  (text) => {
    const html = inlineManifest(`<head>${text}</head><body></body>`, MANIFEST, ADDRESSES, false);
    expect(html).toContain(`${text}<script type="application/json"`);
  },
);
