import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { resolveConfig, type InlineConfig, type ResolvedConfig } from 'vite';
import { isUrl } from '../build/host/remote-host.ts';
import { checkVite } from '../build/vite-internals/vite-8.ts';
import type { LadingOptions } from '../vite/options.ts';
import { textOf, textsOf, UsageError, type Flags } from './terminal.ts';

/** What the command's flags tell Vite. */
export function inlineConfigOf(flags: Flags): InlineConfig {
  const [root, configFile, outDir] = [flags.root, flags.config, flags.outDir].map(textOf);
  if (root && !statSync(root, { throwIfNoEntry: false })?.isDirectory()) throw new UsageError(`--root ${root} is not a folder.`);
  if (configFile && !existsSync(configFile)) throw new UsageError(`--config ${configFile} does not exist.`);
  return {
    root,
    configFile,
    mode: textOf(flags.mode),
    logLevel: 'warn',
    build: { ...(outDir && { outDir: path.resolve(outDir) }), ...(!!flags.sourcemap && { sourcemap: true }) },
  };
}

/** The user's Vite config, and the plugin's options with the command's laid over them. Neither has to exist. */
export async function openProject(flags: Flags): Promise<{ config: ResolvedConfig; options: LadingOptions }> {
  checkVite();
  const host = textOf(flags.host);
  const config = await resolveConfig(inlineConfigOf(flags), 'build', 'production', 'production');
  const plugin = config.plugins.find(({ name }) => name === 'lading:build');
  const options = (plugin?.api as { options: LadingOptions } | undefined)?.options ?? {};
  return {
    config,
    options: {
      ...options,
      ...(flags.packages !== undefined && { packages: textsOf(flags.packages) }),
      ...(host && { host: isUrl(host) ? host : path.resolve(host) }),
      shared: [...(options.shared ?? []), ...textsOf(flags.shared)],
    },
  };
}
