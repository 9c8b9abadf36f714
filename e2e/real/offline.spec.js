import path from 'node:path';
import { applicationFiles, runScreens, screenOf } from '../carrying/site.js';
import { expect, test } from '../support/test.js';
import { copyApplication, succeeds } from './support.js';

for (const inline of [false, true]) {
  test(`with vite-plugin-pwa${inline ? ' and inline' : ''}, an application starts offline, and gets a new release online`, async ({
    page,
    site,
  }) => {
    const app = await copyApplication('vue');
    const release = (number) => screenOf('orders', `export const run = () => ${number};`);
    app.write({
      src: undefined,
      ...applicationFiles(),
      ...release(1),
      'index.html': '<!doctype html><html><head></head><body><script type="module" src="/main.js"></script></body></html>',
      'vite.config.js': `import { lading } from 'lading/vite'; import { VitePWA } from 'vite-plugin-pwa';
        export default { plugins: [lading({ packages: 'features/*', autoShare: true, inline: ${inline} }), VitePWA()] };`,
    });
    const returning = async () => {
      await page.goto(site.origin);
      return page.evaluate(runScreens, ['orders']);
    };
    try {
      await succeeds(app.lading('ship', '--to', 'site'));
      site.mount('/', path.join(app.root, 'site'));
      await page.goto(site.origin);
      await page.evaluate(() => navigator.serviceWorker.ready);

      const reconnect = site.fail(/./, { drop: true });
      expect(await returning()).toEqual([1]);
      reconnect();
      app.write(release(2));
      await succeeds(app.lading('ship', 'orders', '--to', 'site'));
      expect(await returning()).toEqual([2]);
    } finally {
      app.remove();
    }
  });
}
