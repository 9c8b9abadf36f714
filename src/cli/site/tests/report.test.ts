import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { memoryStore, ship } from '../../../publish/tests/site.fake.ts';
import { adviceFor } from '../advice.ts';
import { advisedIn, buildOf, siteAt } from './commands.fake.ts';

test.each([
  [true, ['ship']],
  [false, ['ship', 'Billing', '--with-host']],
])('a host that imports an export of a package that was never shipped (empty site: %s)', async (isEmpty, command) => {
  const result = await ship(memoryStore(), {}, { expects: { 'Billing/a.js': ['a'] } });
  const advice = adviceFor(result, { command: 'ship', local: new Set(['Billing']), isEmpty });
  expect(advisedIn(advice.join('\n'))).toEqual([command]);
});

test('a package that the site lacks is to be shipped first, not removed', async () => {
  const { stderr } = await (await siteAt()).run('publish', await buildOf({ A: { requires: ['B'] } }));
  expect(stderr).toContain('First ship "B"');
  expect(stderr).not.toContain('remove');
});

test('a removed package is skipped as removed, and a rollback does not call it new', async () => {
  const site = await siteAt();
  await site.publish({ A: {}, B: {} }, {});
  await site.succeed('remove', 'A');
  const said = await site.publish({ A: {}, B: {} }, {});
  expect(said).toContain('What was removed stays off the site. To bring it back, name it, as in --only A.');
  expect(said).not.toContain('as it is live');
  expect(await site.succeed('rollback', 'A')).toMatch(/^ {2}A {2}removed → 1\.0\.0 /);
});

test('a command that changes no package says so, and tells what else it did', async () => {
  const site = await siteAt();
  await site.publish({ A: {}, B: {} }, {});
  const nothing = `Nothing to publish to ${site.store.label}.`;
  expect(await site.publish({ A: {} })).toBe(`${nothing} 1 package is up to date.\n`);
  expect(await site.publish({ A: {} }, undefined, '--remove', 'B')).toContain(`${nothing} Removed 1 package.`);
  writeFileSync(path.join(site.target, 'index.html'), 'changed by hand');
  expect(await site.publish({ A: {} }, {})).toContain(`${nothing} Wrote 1 file again.`);
});
