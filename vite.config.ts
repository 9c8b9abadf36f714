import { defineConfig, type EnvironmentOptions, type Plugin } from 'vite';

/** A file for a `<script>` tag. `tsc` writes the rest of dist/. */
const globalBuild = (entry: string, file: string): EnvironmentOptions => ({
  consumer: 'client',
  build: { emptyOutDir: false, target: 'es2022', lib: { entry, name: 'Lading', formats: ['iife'], fileName: () => file } },
});

const environments = {
  client: globalBuild('src/index.ts', 'lading.global.js'),
  extjs: globalBuild('src/hosts/extjs/global.ts', 'lading-extjs.global.js'),
  early: globalBuild('src/vite/build/early.browser.ts', 'early.global.js'),
};

/** A classic script is decoded as its page is, and old pages are not all UTF-8. */
const asciiOnly: Plugin = {
  name: 'ascii-only',
  generateBundle(_, bundle) {
    const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(bundle)) if (file.type === 'chunk') file.code = file.code.replace(/[\x80-\uffff]/g, escape);
  },
};

export default defineConfig({ environments, plugins: [asciiOnly] });
