// Builds the example, and serves it.
import { fileURLToPath } from 'node:url';
import './build.js';

// Only now is it sure to be installed.
const { preview } = await import('vite');
(await preview({ root: fileURLToPath(new URL('.', import.meta.url)), configFile: false })).printUrls();
