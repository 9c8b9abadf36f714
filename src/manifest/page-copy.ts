// With `inline`, the built page holds a copy of the manifest. The build writes it, `lading publish` renews it, and the loader reads it.

/** Marks the element. Its value is the manifest's URL. */
export const COPY_ATTRIBUTE = 'data-lading-manifest';

/** What the parts of packages take from the host, beyond the page's own files. The part `''` is the loader. */
export interface HostFiles {
  /** Paths from the build's root. */
  readonly names: readonly string[];
  readonly parts: Readonly<Record<string, readonly number[]>>;
}

const COPY = /(<script\b[^>]*\bdata-lading-manifest\b[^>]*>)([^<]*)(<\/script>)/;

/** JSON that cannot end its element, and means the same in a page of any encoding. */
export const copyText = (manifest: unknown): string =>
  JSON.stringify(manifest).replace(
    /[<\x7f-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const copyIn = (html: string): string | undefined => COPY.exec(html)?.[2];

/** The page with this manifest in place of its copy, if it has one. */
export const withCopy = (html: string, manifest: unknown): string =>
  html.replace(COPY, (_, start: string, _text, end: string) => start + copyText(manifest) + end);
