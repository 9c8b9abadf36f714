import { expect, test } from 'vitest';
import { isolateCss } from './isolate.ts';

const SCOPE = '@scope ([data-lading-package="Old"]) to ([data-lading-package]:not([data-lading-package="Old"]))';

test.each([
  ['a{top:0}b{top:1}', 'S{a{top:0}b{top:1}}'],
  [
    '@import "x.css";@font-face{src:url(a)}@keyframes k{to{top:0}}',
    '@import "x.css";@font-face{src:url(a)}@keyframes k{to{top:0}}',
  ],
  ['@layer a{@media print{a{top:0}}}', '@layer a{@media print{S{a{top:0}}}}'],
  [':root{--a:1}html body>a,.body{top:0}', 'S{:scope{--a:1}:where(:scope)>a,.body{top:0}}'],
  ['html.dark a{top:0}', 'S{html.dark :where(:scope) a{top:0}}'],
])('%s becomes %s', (css, expected) => {
  expect(isolateCss(css, 'Old').replaceAll(SCOPE, 'S')).toBe(expected);
});

test('a name cannot leave its string', () => {
  expect(isolateCss('a{}', 'x"]){')).toContain('"x\\22 \\5d \\29 \\7b "');
});
