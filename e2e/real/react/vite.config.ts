import tailwindcss from '@tailwindcss/vite';
import { tanstackRouter } from '@tanstack/router-plugin/vite';
import react from '@vitejs/plugin-react';
import { statSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vite';
import tsconfigPaths from 'vite-tsconfig-paths';

/** Fails unless the page has been written. */
function pageSize(): Plugin {
  let outDir: string;
  return {
    name: 'page-size',
    apply: 'build',
    configResolved: ({ build }) => void (outDir = build.outDir),
    closeBundle: () => console.log(`The page has ${statSync(`${outDir}/index.html`).size} bytes.`),
  };
}

export default defineConfig({
  plugins: [tanstackRouter({ target: 'react', autoCodeSplitting: true }), react(), tailwindcss(), tsconfigPaths(), pageSize()],
});
