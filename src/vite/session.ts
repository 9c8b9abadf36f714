import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ResolvedConfig } from 'vite';
import type { BuildSettings } from '../build/build-packages.ts';
import type { CacheSettings } from '../build/cache/cache.ts';
import { unreadableDescriptor } from '../build/compile/explain.ts';
import { splitOf, withChanges } from '../build/split/apply.ts';
import type { Split } from '../build/split/plan.ts';
import type { HostFile } from '../build/host/host-file.ts';
import { surveyApplication, type Survey } from '../build/split/survey.ts';
import type { BuiltPackage } from '../build/built-package.ts';
import { writeDeclarations } from '../build/types/declarations.ts';
import { isPackageFolder } from '../build/project/descriptor.ts';
import { discover, findDescriptorFiles } from '../build/project/discover.ts';
import { readHost, specifierOf } from '../build/project/host-project.ts';
import type { LiveSite } from '../build/live/releases.ts';
import { checkProject, createProject, type Project } from '../build/project/project.ts';
import type { Provision } from '../build/host/provision.ts';
import { openRemoteHost, type RemoteHost } from '../build/host/remote-host.ts';
import { fetchedTypes } from '../build/types/type-bundle.ts';
import { createTypeThread, type TypeThread } from '../build/types/type-thread.ts';
import { DEFAULT_PACKAGES, type LadingOptions } from './options.ts';

/** What the plugins of one `lading()` call share. */
export interface Session {
  readonly options: LadingOptions;
  /** The packages, as last scanned. */
  project: Project;
  /** The packages, as the host's build has built them. */
  built: readonly BuiltPackage[];
  /** How the host's build provides them with its modules. */
  provision: Provision;
  /** The entries and exports that the host imports, each with the words of the importing modules. */
  readonly expected: Map<string, Set<string>>;
  /** The lazy modules of the host that import packages statically, each with the files that it imports. */
  gates: Split['gates'];
  /** The code of the host's modules that cannot run before a package has loaded. */
  waiting: ReadonlyMap<string, string>;
  /** The modules of the host that read a loaded package. */
  readonly readers: Set<string>;
  /** What paths such as `@/` stand for, from the root. */
  aliases?: Survey['aliases'];
  /** What the rendered host offers to packages that are built later, and the id that goes with it. */
  kept?: Required<Pick<HostFile, 'id' | 'kept' | 'accepts'>>;
  /** Where the packages' builds are kept. */
  cache?: CacheSettings;
  /** Writes the declarations that are published with the packages. */
  readonly typeThread: TypeThread;
  /** The bare imports of the built packages. */
  imports: ReadonlySet<string>;
  /** Under the dev server, `imports` is complete when this has settled. */
  building?: Promise<unknown>;
  /** What the `host` option names, once `connect` has read it. */
  remote?: RemoteHost;
  /** What is on the site for which `lading ship` builds this host. */
  live?: LiveSite;
  /** Reads the remote host, if there is one. It comes before `scan`. */
  connect(root: string): Promise<void>;
  /** Reads and checks all descriptors, and declares their types. Returns warnings. If it throws, `project` stays as it was. */
  scan(root: string): string[];
  /** Under `autoShare`, reads the application's imports, and gives `project` the exports and the held files that follow from them. */
  split(settings: BuildSettings): Promise<void>;
  /** Brings the type declarations up to date. */
  declare(root: string, project?: Project): void;
}

export function createSession(options: LadingOptions): Session {
  const { shared = [] } = options;
  const session: Session = {
    options,
    project: createProject([], shared),
    built: [],
    expected: new Map(),
    gates: new Map(),
    waiting: new Map(),
    readers: new Set(),
    provision: { groups: [], parts: new Map(), wholes: new Map() },
    imports: new Set(),
    typeThread: createTypeThread(),
    async connect(root) {
      if (options.host) session.remote = await openRemoteHost(options.host, root);
    },
    async split({ host, config }) {
      const { project, live } = session;
      if (!project.host || !hasPage(host)) return;
      const unreadable = [...project.packages.values()].map(unreadableDescriptor).find(Boolean);
      if (unreadable) throw unreadable;
      const survey = await surveyApplication(project, config);
      const needs = live?.releases.flatMap((release) => Object.values(release.needs).flat()) ?? [];
      const taken = [...needs.map(([source]) => source), ...(live?.releases.flatMap(({ lazy }) => lazy) ?? [])];
      const { exports, held, gates, waiting } = splitOf(
        project,
        survey,
        taken.map((source) => specifierOf(host.root, source)),
      );
      session.project = withChanges(project, { exports, held: held.keys(), loose: survey.loose });
      session.gates = gates;
      session.waiting = new Map([...waiting].sort().map((id) => [id, survey.codes.get(id) ?? '']));
      session.aliases = survey.aliases;
    },
    declare(root, project = session.project) {
      const file = typesFileOf(root, options);
      if (file) writeDeclarations(file, project, fetchedTypes(root));
    },
    scan(root) {
      const packages = patternsOf(root, options);
      const descriptors = discover(root, packages);
      const isElsewhere = descriptors.some(({ folder }) => path.resolve(folder) === path.resolve(root));
      const project = createProject(
        descriptors,
        shared,
        options.autoShare && !(isElsewhere && session.remote?.description.kept) ? readHost(root, isElsewhere) : undefined,
        session.remote?.description,
      );
      const warnings = checkProject(project);
      session.declare(root, project);
      session.project = project;
      return project.packages.size || !packages.length || ((shared.length || options.autoShare) && !options.packages)
        ? warnings
        : [`No package.json was found under "${packages}". Correct the "packages" option.`];
    },
  };
  return session;
}

export const hasPage = ({ root, build }: ResolvedConfig): boolean =>
  existsSync(path.join(root, 'index.html')) || !!build.rolldownOptions.input;

/** A repository that is one package needs no option. */
export const patternsOf = (root: string, { packages }: LadingOptions): string | readonly string[] =>
  packages ?? (isPackageFolder(root) && !findDescriptorFiles(root, DEFAULT_PACKAGES).length ? '.' : DEFAULT_PACKAGES);

/** The tsconfig of Vite's templates includes `src` alone. */
export const defaultTypes = (root: string): string => `${existsSync(path.join(root, 'src')) ? 'src/' : ''}lading.d.ts`;

export function typesFileOf(root: string, { types }: LadingOptions): string | undefined {
  const usesTypes = ['tsconfig.json', 'jsconfig.json'].some((name) => existsSync(path.join(root, name)));
  const file = types ?? (usesTypes && defaultTypes(root));
  return file ? path.resolve(root, file) : undefined;
}
