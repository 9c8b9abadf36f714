/** Why a load failed. The troubleshooting page explains each code. */
export type PackageErrorCode =
  | 'invalid-manifest'
  | 'unknown-package'
  | 'disabled'
  | 'dependency-cycle'
  | 'version-mismatch'
  | 'network'
  | 'not-found'
  | 'forbidden'
  | 'wrong-content-type'
  | 'integrity'
  | 'timeout'
  | 'evaluation'
  | 'registration'
  | 'in-use';

/** What is known about a failure besides its code. */
export type ErrorDetails = Partial<Pick<PackageError, 'package' | 'release' | 'chain' | 'url' | 'status' | 'cause'>>;

/** Errors of another class that stand for a `PackageError`, and have its fields. */
export const standIns = /* @__PURE__ */ new WeakSet<object>();

/** Every failure that Lading reports. Its message names the package, the cause and the next step. */
export class PackageError extends Error {
  override name = 'PackageError';
  /** The kind of failure. Decide on this, never on the message. */
  declare readonly code: PackageErrorCode;
  /** The package at fault. Absent when a whole manifest is. */
  declare readonly package?: string;
  /** The id of that package's release, as `lading releases` lists it. Absent for an entry that was written by hand. */
  declare readonly release?: string;
  /** The packages from the one asked for to the one at fault. */
  declare readonly chain: readonly string[];
  /** The file at fault. */
  declare readonly url?: string;
  /** The HTTP status, when the server's answer was readable. */
  declare readonly status?: number;

  constructor(code: PackageErrorCode, message: string, details: ErrorDetails = {}) {
    super(message);
    Object.assign(this, { chain: details.package ? [details.package] : [] }, details, { code });
  }

  /** The `TypeError` of a failed `import()` counts too, so that one test serves for both. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return super[Symbol.hasInstance](value) || standIns.has(value as object);
  }
}

/** Makes an error whose message starts with the package's name. */
export function failure(code: PackageErrorCode, name: string | undefined, text: string, details?: ErrorDetails): PackageError {
  return new PackageError(code, `${name ? `Package "${name}"` : 'Manifest'}: ${text}`, { package: name, ...details });
}

/** The same failure, as the caller at the head of `chain` sees it. */
export function withChain(error: PackageError, chain: readonly string[]): PackageError {
  return new PackageError(error.code, error.message, { ...error, chain });
}

/** Says in an error which release failed, if it is this package's. */
export function blame<T>(error: T, name: string | undefined, release: string | undefined): T {
  if (release && error instanceof PackageError && error.package === name) Object.assign(error, { release });
  return error;
}

/** Makes the error for a package's own code that threw. */
export function thrownBy(code: PackageErrorCode, name: string, what: string, cause: unknown, url?: string): PackageError {
  return failure(code, name, `${what} threw "${cause}". Fix the package's code.`, { cause, url });
}

/** Makes the error for a package that does not fit what is in the page. */
export const mismatch = (name: string, need: string, details?: ErrorDetails): PackageError =>
  failure('version-mismatch', name, `it needs ${need}. Reload the page; if that fails, deploy versions that fit.`, details);
