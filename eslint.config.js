import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A folder of src/ imports only from those before it in its list. */
const COMMON = ['base', 'manifest'];
const BROWSER = [
  ...COMMON,
  ...['kernel', 'previews', 'browser', 'sharing', 'features', 'application', 'activation', 'hosts', 'inspector', 'testing'],
];
const NODE = [...COMMON, 'build', 'publish', 'vite', 'cli'];

const IMPURE = ['document', 'window', 'location', 'navigator', 'process', 'Buffer'];

const layers = [...new Set([...BROWSER, ...NODE])].map((folder, _index, all) => {
  const order = BROWSER.includes(folder) ? BROWSER : NODE;
  const allowed = order.slice(0, order.indexOf(folder) + 1);
  const regex = `^(\\.\\./)+(${all.filter((other) => !allowed.includes(other)).join('|')})/`;
  return {
    files: [`src/${folder}/**`],
    // A script that Node hands to a browser may import the browser's folders.
    ignores: ['**/*.test.ts', '**/*.browser.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex, message: `${folder}/ may import only from ${allowed.join(', ')}.` }] },
      ],
    },
  };
});

export default defineConfig(
  { ignores: ['**/dist', '**/.cache', '**/lading.d.ts', 'test-results', 'e2e/fixtures/format-*'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
          property,
          message: 'Text stays text: build elements.',
        })),
        { property: 'waitForTimeout', message: 'Wait for a condition.' },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/{base,manifest}/**'],
    rules: { 'no-restricted-globals': ['error', ...IMPURE] },
  },
  {
    files: ['src/{kernel,features}/**'],
    ignores: ['**/*.test.ts', '**/*.fake.ts', 'src/features/{page.ts,mask/**}'],
    rules: { 'no-restricted-globals': ['error', ...IMPURE, 'globalThis', 'fetch', 'performance', 'setTimeout', 'Date'] },
  },
  {
    files: ['demo/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(\\.\\./)+(src|dist)/', message: 'Use a public entry point.' }] },
      ],
    },
  },
  // Functions that Playwright runs in the page use what the test's host has put there.
  { files: ['e2e/**'], rules: { 'no-undef': 'off' }, languageOptions: { globals: {} } },
  layers,
);
