import { expect, test } from 'vitest';
import { readIntegrity } from './integrity.ts';

const SHA256 = `sha256-+/${'A'.repeat(41)}=`;
const SHA512 = `sha512-${'A'.repeat(86)}==`;

test.each([
  SHA256,
  ` \t${SHA256}\r\n\f`,
  `${SHA256}?ct=text/javascript?more`,
  SHA256.replace('sha', 'SHA'),
  SHA256.replace('+/', '-_').replace('=', ''),
  `md5-AAAA ${SHA256} sha3-AAAA`,
])('%j is read as its hash', (metadata) => expect(readIntegrity(metadata)).toBe(SHA256));

test('all hashes are kept', () => expect(readIntegrity(`${SHA256}\n${SHA512}`)).toBe(`${SHA256} ${SHA512}`));

test.each([
  ...['\u00a0', '\ufeff', '\u3000', '\v', ','].flatMap((mark) => [SHA256 + mark, mark + SHA256, `${SHA256} ${SHA512}${mark}`]),
  '',
  'md5-AAAA',
  'sha256-',
  `${SHA256}==`,
  `sha256-${'A'.repeat(45)}`,
])('%j is refused', (metadata) => expect(readIntegrity(metadata)).toBeUndefined());
