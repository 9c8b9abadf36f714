/** Under it lies a folder for each package. Lading's own folders start with "~~", which no package's can. */
export const DEV_PREFIX = '/@lading/';

export const CLIENT = `${DEV_PREFIX}client.js`;
/** The script of the stand-in host, and the module that it starts. */
export const HOST_ENTRY = `${DEV_PREFIX}main.js`;
export const HOST = `${DEV_PREFIX}host.js`;
/** `lading` as a package sees it. */
export const OWN_LADING = `${DEV_PREFIX}lading.js`;
/** Modules that stand for what only the loader has. */
export const BOUND = `${DEV_PREFIX}~~bound/`;
export const LAZY = `${DEV_PREFIX}~~lazy/`;
/** Modules that load a package, for an import that `requires` does not list. */
export const IMPLIED = `${DEV_PREFIX}~~implied/`;
/** Modules that give a module of the host to a package that is built. */
export const OF_HOST = `${DEV_PREFIX}~~host/`;
/** Modules that stand for a refused import, and fail with the reason. */
export const REFUSED = `${DEV_PREFIX}~~refused/`;
/** Files that are no modules of Vite's. */
export const BUILT = `${DEV_PREFIX}~~built/`;
export const DEPLOYED = `${DEV_PREFIX}~~deployed/`;

/** A name as one path segment that survives Vite's decoding of URLs. */
export const slugOf = (name: string): string =>
  name.replace(/[^\w.-]/g, (character) => `~${character.charCodeAt(0).toString(16)}~`);

export const nameOf = (slug: string): string =>
  slug.replace(/~([\da-f]+)~/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

/** Vitest runs a dev server too, but has no page and no loader. */
export const isUnderTest = (): boolean => !!process.env.VITEST;
