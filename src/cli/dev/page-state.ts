/** What a page of `lading dev` is told of the working copy. It compares that with what it was loaded with. */
export interface PageState {
  /** A digest of all but the stylesheets. */
  readonly code: string;
  readonly styles: string;
  /** The working copy's stylesheets, by their paths from the site's root. */
  readonly sheets: readonly string[];
  /** Why the last build failed. */
  readonly error?: string;
}
