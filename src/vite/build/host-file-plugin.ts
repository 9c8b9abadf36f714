import path from 'node:path';
import type { Plugin, Rolldown } from 'vite';
import { hostIdOf, modulesFor, type HostFile, type HostInterface } from '../../build/host/host-file.ts';
import type { Need } from '../../build/format/needs.ts';
import { slashed } from '../../build/paths.ts';
import { publicFilesIn } from '../../build/record/sources.ts';
import { describeSplit } from '../../build/split/described.ts';
import { describeUtilities, utilitySheetOf } from '../../build/utilities/host-sheets.ts';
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

  return {
    plugin,
    async describe(context, bundle) {
      const { root, publicDir } = context.environment.config;
      const { options, project, kept, aliases } = session;
      if (!options.autoShare && !options.shared?.length && !(sheets.size && project.packages.size)) return undefined;
      const described: HostFile = {
        format: 1,
        ...interfaceOf(session, root),
        utilities: await describeUtilities(root, sheets, bundle),
      };
      if (!options.autoShare) return described;
      return {
        ...described,
        ...describeSplit(project, session.built),
        ...(kept && { id: kept.id, kept: kept.kept, accepts: kept.accepts }),
        aliases: aliases && Object.fromEntries([...aliases].sort()),
        public: publicDir
          ? publicFilesIn(publicDir)
              .map((file) => slashed(path.relative(publicDir, file)))
              .sort()
          : [],
      };
    },
  };
}

/** It is complete once the bundler has read all of the host's modules. */
export function interfaceOf(session: Session, root: string): HostInterface & { id: string } {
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
