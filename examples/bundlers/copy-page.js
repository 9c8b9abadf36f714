// In a real host, the bundler's HTML plugin does this.
import { cpSync } from 'node:fs';

cpSync('src/index.html', 'dist/index.html');
