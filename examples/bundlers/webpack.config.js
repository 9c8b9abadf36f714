// Rspack reads this file too. Lading needs no plugin and no setting in either.
import path from 'node:path';

export default {
  mode: 'production',
  entry: './src/main.js',
  // Without `clean`, since `lading build` writes dist/packages/.
  output: { path: path.resolve('dist'), filename: 'main.js' },
};
