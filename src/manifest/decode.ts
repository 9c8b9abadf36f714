export const MAX_DEPTH = 500;

/** A text whose objects and lists nest too deeply. Its message continues a sentence about the file. */
export class NestingError extends Error {}

/** Decodes UTF-8 or UTF-16. Other code pages cannot be told apart, so they throw. */
export function decodeText(bytes: Uint8Array): string {
  // JSON starts with an ASCII character, so a zero byte shows UTF-16 that has no byte-order mark.
  const encoding = bytes[0] === 255 || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 254 || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}

/**
 * Parses JSON as people save it: with comments, trailing commas and single backslashes in paths.
 * A JSONC library would add 4 KB to every host.
 */
export function parseJson(text: string, maxDepth = MAX_DEPTH): unknown {
  checkDepth(text, maxDepth);
  try {
    return JSON.parse(text);
  } catch {
    // Each match may end at the end of the text, which keeps the scan linear. Blanks keep an error's position.
    return JSON.parse(
      text
        .replace(/("(?:[^"\\]+|\\[^])*"?)|\/\/.*|\/\*[^]*?(?:\*\/|$)|[\xa0\ufeff]/g, (match, string?: string) =>
          string
            ? string.replace(/(\\(?:["\\/bfnrt]|u[\da-fA-F]{4}))|\\/g, (_, valid?: string) => valid ?? '\\\\')
            : match.replace(/./g, ' '),
        )
        .replace(/("(?:[^"\\]+|\\[^])*"?)|,(?=\s*[\]}])/g, (_, string?: string) => string ?? ' '),
    );
  }
}

/** `JSON.parse` takes any depth, but what reads its result, `JSON.stringify` included, runs out of stack. */
function checkDepth(text: string, maxDepth: number): void {
  const brackets = text.replace(/"(?:[^"\\]+|\\[^])*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|[^"/[\]{}]+|\//g, '');
  let depth = 0;
  for (const bracket of brackets) {
    depth += bracket === '{' || bracket === '[' ? 1 : -1;
    if (depth > maxDepth) throw new NestingError(`is nested more than ${maxDepth} levels deep`);
  }
}

/** Turns a Windows path into a URL path, also where JSON took the `\n` of `js\new.js` for a line break. */
export const forwardSlashes = (path: string): string =>
  path.replace(/[\b\f\n\r\t\\]/g, (character) => JSON.stringify(character).slice(1, -1)).replace(/\\+/g, '/');
