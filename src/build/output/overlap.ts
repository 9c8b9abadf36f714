import path from 'node:path';
import { importNamesOf } from '../project/descriptor.ts';
import { shown } from '../errors.ts';
import { folderOf, packagesFolderOf } from './output-record.ts';
import { contains, realPathOf } from '../paths.ts';
import type { Project } from '../project/project.ts';

/** What a build reads. */
export interface Sources {
  readonly root: string;
  readonly project: Project;
  /** Further files and folders, by their real paths. */
  readonly files: readonly string[];
}

/** Throws if a build into `outDir` would write among its sources, or would empty a folder that holds some. */
export function refuseOverlap(outDir: string, { root, project, files }: Sources, isEmptied = false): void {
  const [realRoot, realOutDir] = [realPathOf(root), realPathOf(outDir)];
  const folder = realPathOf(packagesFolderOf(outDir));
  const descriptors = [...project.packages.values()];
  // Each package's folder in the output may be a link too.
  const links = descriptors.map(({ name }) => realPathOf(path.join(folder, folderOf(name))));
  const targets = [folder, ...links.filter((target) => !contains(folder, target))];
  const packageFolders = descriptors.map((descriptor) => descriptor.folder);
  // A package may have a `dist` of its own, but not inside its `src`.
  const sourceFolders = descriptors.flatMap((descriptor) =>
    importNamesOf(descriptor)
      .map(([, file]) => path.dirname(file))
      .filter((source) => !contains(source, descriptor.folder)),
  );
  // Nothing is lost by writing beside the sources, as long as the folder is not emptied.
  const isAboveRoot = contains(realOutDir, realRoot);

  const all = [...packageFolders, ...sourceFolders, realRoot, ...files.filter((file) => path.isAbsolute(file))];
  const overlapped =
    all.find((source) => targets.some((target) => contains(target, source))) ??
    sourceFolders.find((source) => targets.some((target) => contains(source, target))) ??
    (isEmptied ? all : isAboveRoot ? [] : packageFolders).find((source) => contains(realOutDir, source));
  if (overlapped === undefined) return;
  throw new Error(
    `The output folder "${shown(outDir)}" overlaps the sources at "${shown(overlapped)}". Choose another --out-dir or build.outDir.`,
  );
}
