import path from 'node:path';
import type { HtmlTagDescriptor, Plugin, ResolvedConfig, Rolldown } from 'vite';
import { listOf } from '../../base/records.ts';
import { manifestOf } from '../../build/build-packages.ts';
import type { HostFiles } from '../../manifest/page-copy.ts';
import { inlineManifest } from './inline.ts';
import { MANIFEST_PATH, type LadingOptions } from '../options.ts';
import { indexed, lateFilesOf } from './provision-files.ts';
import { builtUrlOf } from './urls.ts';
import type { Session } from '../session.ts';

/** Lets the manifest travel beside the shell's script, or in the page itself, instead of one round trip after them. */
export function preloadPlugin(session: Session): Plugin {
  let config: ResolvedConfig;
  return {
    name: 'lading:preload',
    apply: 'build',
    configResolved: (resolved) => void (config = resolved),
    transformIndexHtml(html, page) {
      const { preload = true, inline } = session.options;
      const { base } = config;
      const root = base === './' ? `${path.posix.relative(path.posix.dirname(page.path), '/')}/`.replace(/^\//, '') : base;
      // Where every feature stays in the host, nothing reads the manifest.
      const isRead = !session.options.autoShare || !!lateFilesOf(session.provision, page.bundle!);
      const own =
        session.project.packages.size && isRead ? (builtUrlOf(config, MANIFEST_PATH, 'html') ?? root + MANIFEST_PATH) : undefined;
      if (!inline || !own) return linksFor(preload, own);
      // Where the files are on another origin, the page's own path is not known.
      const addresses = {
        manifest: own,
        base: /^(\w+:)?\/\//.test(root) ? '/' : root || './',
        host: hostFilesOf(session, page.bundle!),
      };
      const inlined = inlineManifest(html, manifestOf(session.built), addresses, inline === true);
      return { html: inlined, tags: linksFor(preload).filter(({ attrs }) => attrs!.href !== own) };
    },
  };
}

function hostFilesOf({ provision }: Session, bundle: Rolldown.OutputBundle): HostFiles | undefined {
  const late = lateFilesOf(provision, bundle);
  if (!late) return undefined;
  const ofParts = [...provision.parts].map(([part, groups]) => [part, groups.flatMap((group) => late.ofGroups[group]!)] as const);
  const parts = [['', late.ofHolder] as const, ...ofParts].filter(([, files]) => files.length);
  const [names, lists] = indexed(parts.map(([, files]) => [...new Set(files)]));
  return parts.length ? { names, parts: Object.fromEntries(parts.map(([part], index) => [part, lists[index]!])) } : undefined;
}

function linksFor(preload: LadingOptions['preload'], own?: string): HtmlTagDescriptor[] {
  if (!preload) return [];
  const { manifest, credentials } = preload === true ? {} : preload;
  // A browser hands a preload only to a request with the same mode and credentials.
  // On the page's own origin, WebKit does so only without `crossorigin`.
  const modeFor = (href: string): string | boolean =>
    /^(\w+:)?\/\//.test(href) && (credentials !== 'include' || 'use-credentials');
  return listOf(manifest ?? own).map((href) => ({
    tag: 'link',
    attrs: { rel: 'preload', as: 'fetch', crossorigin: modeFor(href), href },
    injectTo: 'head',
  }));
}
