import { expect, test } from 'vitest';
import { parseHostFile } from '../host/host-file.ts';

const HOST = { format: 1, id: 'a', modules: {}, expects: {} };

test('host.json may have a byte-order mark and trailing space, but may not be cut short', () => {
  const text = JSON.stringify(HOST);
  expect(parseHostFile(`\ufeff${text} \r\n`, 'host.json')).toEqual(HOST);
  expect(() => parseHostFile(text.slice(0, -1), 'host.json')).toThrow('host.json is damaged');
});
