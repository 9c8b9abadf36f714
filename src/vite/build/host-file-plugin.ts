import type { Plugin, Rolldown } from 'vite';
import { hostIdOf, modulesFor, type HostFile, type HostInterface } from '../../build/host/host-file.ts';
import type { Need } from '../../build/format/needs.ts';
import { classesIn, utilitySheetOf } from '../../build/host/utilities.ts';
import type { Session } from '../session.ts';
import { ID_PLACEHOLDER, includedIn, sharedSources } from '../shared-plugin.ts';

/** Gathers `host.json`: the plugin watches the host's build, and `describe` gives the file's content at its end. */
export interface HostDescriber {
  readonly plugin: Plugin;
  /** Nothing for a host that provides nothing. */
  describe(context: Rolldown.PluginContext, bundle: Rolldown.OutputBundle): Promise<HostFile | undefined>;
}

export function createHostDescriber(session: Session): HostDescriber {
  /** By the ids of their modules. */
  const sheets = new Map<string, string>();

  const plugin: Plugin = {
    name: 'lading:host-file',
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    transform: {
      filter: { id: /\.(p?css|s[ac]ss|less|styl)$|\/__uno/ },
      handler(code, id) {
        const sheet = utilitySheetOf(this.environment.config.root, id, code);
        if (sheet) sheets.set(id, sheet);
      },
    },
    // Before the files are named, so that their hashes follow the id.
    renderChunk: {
      order: 'pre',
      handler(code) {
        if (!code.includes(ID_PLACEHOLDER)) return;
        return { code: code.replaceAll(ID_PLACEHOLDER, interfaceOf(session, this.environment.config.root).id), map: null };
      },
    },
  };

  async function utilitiesIn(bundle: Rolldown.OutputBundle): Promise<HostFile['utilities']> {
    if (!sheets.size) return undefined;
    const files = Object.values(bundle);
    const holders = files.flatMap((file) =>
      file.type === 'chunk' && file.moduleIds.some((id) => sheets.has(id)) ? [...(file.viteMetadata?.importedCss ?? [])] : [],
    );
    // Without `cssCodeSplit`, no chunk has a sheet of its own.
    const isHolder = (name: string): boolean => (holders.length ? holders.includes(name) : name.endsWith('.css'));
    const contents = files.flatMap((file) => (file.type === 'asset' && isHolder(file.fileName) ? [file.source] : []));
    return { sheets: [...new Set(sheets.values())].sort(), classes: await classesIn(contents) };
  }

  return {
    plugin,
    async describe(context, bundle) {
      const { root } = context.environment.config;
      const { options, project } = session;
      if (!options.autoShare && !options.shared?.length && !(sheets.size && project.packages.size)) return undefined;
      return { format: 1, ...interfaceOf(session, root), utilities: await utilitiesIn(bundle) };
    },
  };
}

/** It is complete once the bundler has read all of the host's modules. */
function interfaceOf(session: Session, root: string): HostInterface & { id: string } {
  const wholes = sharedSources(session, root, false).map((source): Need => [source, [], true]);
  const modules = modulesFor([...wholes, ...session.provision.groups.flatMap(({ needs }) => needs)], root);
  const described = { modules, expects: expectationsOf(session) };
  return { id: hostIdOf(described, includedIn(session)), ...described };
}

function expectationsOf({ built, expected, live }: Session): HostFile['expects'] {
  // The host may use a name that only the live release has.
  const releases = live?.releases.filter(({ isLive }) => isLive) ?? [];
  const exported = new Map<string, Set<string>>();
  for (const [source, names = []] of [
    ...built.flatMap(({ exports }) => [...exports]),
    ...releases.flatMap(({ exports }) => Object.entries(exports)),
  ])
    exported.set(source, new Set([...(exported.get(source) ?? []), ...names]));
  const namesOf = (source: string): string[] =>
    [...(exported.get(source) ?? [])].filter((name) => name === 'default' || expected.get(source)!.has(name)).sort();
  return Object.fromEntries([...expected.keys()].sort().map((source) => [source, namesOf(source)]));
}
