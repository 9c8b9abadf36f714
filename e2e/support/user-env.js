import path from 'node:path';

// Under `npm test`, npm's variables and PATH would point the child at this repository.
export const userEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV|FORCE_COLOR)/.test(key)),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((entry) => !entry.includes('node_modules'))
    .join(path.delimiter),
};
