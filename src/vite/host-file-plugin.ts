import type { Plugin, Rolldown } from 'vite';
import { modulesFor, type HostFile } from '../build/host-file.ts';
import type { Need } from '../build/needs.ts';
import { classesIn, utilitySheetOf } from '../build/utilities.ts';
import type { Session } from './session.ts';
import { sharedSources } from './shared-plugin.ts';

/** Gathers `host.json`: the plugin watches the host's build, and `describe` gives the file's content at its end. */
export interface HostDescriber {
  readonly plugin: Plugin;
  /** Nothing for a host that provides nothing. */
  describe(root: string, bundle: Rolldown.OutputBundle): Promise<HostFile | undefined>;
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
    async describe(root, bundle) {
      const { options, provision, built, expected } = session;
      if (!options.autoShare && !options.shared?.length && !(sheets.size && built.length)) return undefined;
      const wholes = sharedSources(session, root, false).map((source): Need => [source, [], true]);
      const exported = new Map(built.flatMap(({ exports }) => [...exports]));
      const expects = [...expected].sort().map(([name, words]) => [
        name,
        exported
          .get(name)
          ?.filter((one) => one === 'default' || words.has(one))
          .sort() ?? [],
      ]);
      return {
        format: 1,
        modules: modulesFor([...wholes, ...provision.groups.flatMap(({ needs }) => needs)], root),
        expects: Object.fromEntries(expects),
        utilities: await utilitiesIn(bundle),
      };
    },
  };
}
