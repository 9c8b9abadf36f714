import { complaintsOf } from '../hosts/support.js';
import { expect, test } from '../support/test.js';
import { packedExample } from './packed.js';

const BUNDLERS = { webpack: 'node_modules/webpack/bin/webpack.js', Rspack: 'node_modules/@rspack/cli/bin/rspack.js' };

let project;
test.beforeAll(async () => {
  test.setTimeout(300_000);
  project = await packedExample('examples/bundlers');
  await project.node('node_modules/lading/dist/cli/bin.js', 'build');
  await project.node('copy-page.js');
});
test.afterAll(() => project?.remove());

for (const [name, script] of Object.entries(BUNDLERS)) {
  test(`a host that ${name} builds without a warning loads a lazy chunk and shares a library`, async ({ page, site }) => {
    expect(await project.node(script, '--config', 'webpack.config.js')).toContain('compiled successfully');
    const complaints = complaintsOf(page);
    site.mount('/', project.dist);
    await page.goto(site.origin);
    await page.getByRole('tab').click();
    await expect(page.getByText("This is the host's RxJS.")).toBeVisible();
    await page.getByRole('button', { name: 'Clicks: 0' }).click();
    await expect(page.getByRole('button', { name: 'Clicks: 1' })).toBeVisible();
    expect(complaints).toEqual([]);
  });
}
