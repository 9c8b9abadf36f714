import { deploy, fileOf, release } from './harness/releases.js';
import { expect, onEveryEngine } from './harness/suite.js';

const TARGET = '<div id="target" style="height:200px"><input></div>';

/** Opens a page in which `cover()` masks #target until the function that it returns is called. */
async function prepare({ site, tab }, body, options) {
  deploy(site, await release('module'));
  site.hold(fileOf('Notes', 'js'));
  await tab.start(options, { body, head: '<style>body { margin: 0 }</style>' });
  await tab.run(() => {
    window.target = $('#target');
    window.cover = (loader = Package) => {
      const caller = new AbortController();
      const call = outcome(loader.load('Notes', { signal: caller.signal, mask: { target, delay: 0 } }));
      return () => (caller.abort(), call);
    };
    window.shown = () => when(() => $('[data-lading-mask] [role=status]')?.parentElement);
    window.boxOf = (element) => ['x', 'y', 'width', 'height'].map((key) => Math.round(element.getBoundingClientRect()[key]) + 0);
  });
}

const pane = (style, content) =>
  `<div id="pane" style="margin:20px;width:300px;height:100px;overflow:hidden;${style}">${content}</div>`;
const TALL = '<div id="target" style="height:3000px"></div>';
const MODAL = 'position:fixed;left:50px;top:40px;width:200px;height:100px;margin:0;padding:0;border:0';

/** A page, and the visible box of its target once #pane is scrolled by 50 px. */
const PLACES = {
  'in a scrolled pane': [pane('', TALL), [20, 20, 300, 100]],
  'in a positioned pane, partly scrolled away': [
    pane('position:relative', `<div id="target" style="height:80px"></div><div style="height:900px"></div>`),
    [20, 20, 300, 30],
  ],
  'under a scale': [pane('transform:scale(.5);transform-origin:0 0', TALL), [20, 20, 150, 50]],
  'right to left': [`<div dir="rtl" style="width:400px;position:relative">${pane('', TALL)}</div>`, [80, 20, 300, 100]],
  'that escapes a pane': [
    pane('', '<div id="target" style="position:absolute;left:0;top:0;width:400px;height:300px"></div>'),
    [0, 0, 400, 300],
  ],
  'that is a modal with a high z-index': [`<div id="target" style="${MODAL};z-index:1055"></div>`, [50, 40, 200, 100]],
  'that is a modal dialog': [`<dialog id="target" style="${MODAL}"></dialog>`, [50, 40, 200, 100]],
};

onEveryEngine((test) => {
  test("the host's own inert and aria-busy outlast the mask", async ({ site, tab }) => {
    await prepare({ site, tab }, TARGET);
    const wrong = await tab.run(async () => {
      const wrong = [];
      const write = (value) => Object.assign(target, { inert: value, ariaBusy: `${value}` });
      for (const values of [
        [true],
        [false],
        [false, true],
        [true, false],
        [false, true, false],
        [true, false, true],
        [false, false],
      ]) {
        for (const waits of [true, false]) {
          write(values[0]);
          const lift = cover();
          for (const value of values.slice(1)) {
            write(value);
            if (waits && !(await new Promise((resolve) => setTimeout(() => resolve(target.inert)))))
              wrong.push(`open: ${values}`);
          }
          await lift();
          if (target.inert !== values.at(-1) || target.ariaBusy !== `${values.at(-1)}`) wrong.push(`end: ${values}`);
        }
      }
      return wrong;
    });
    expect(wrong).toEqual([]);
  });

  test('two copies of Lading block one target until the last lifts, in either order', async ({ site, tab }) => {
    await prepare({ site, tab }, TARGET);
    // WebKit lets no script take the focus into a frame of another origin.
    const canFocus = await tab.run(() => ($('input').focus(), document.activeElement === $('input')));
    const seen = await tab.run(async () => {
      const script = Object.assign(document.createElement('script'), { src: '/lading/lading.global.js?copy' });
      await new Promise((resolve) => (document.head.appendChild(script).onload = resolve));
      const other = Lading.createLoader({ manifest: '/packages/manifest.json' });
      const seen = [Lading.Package !== Package];
      for (const order of [
        [0, 1],
        [1, 0],
      ]) {
        $('input').focus();
        const lifts = [cover(), cover(other)];
        for (const index of order) {
          await lifts[index]();
          seen.push([target.inert, target.ariaBusy, document.activeElement === $('input')]);
        }
      }
      return seen;
    });
    const [blocked, free] = [
      [true, 'true', false],
      [false, null, canFocus],
    ];
    expect(seen).toEqual([true, blocked, free, blocked, free]);
  });

  for (const [place, [body, box]] of Object.entries(PLACES)) {
    test(`the mask covers what is visible of a target ${place}`, async ({ site, tab }) => {
      await prepare({ site, tab }, body);
      await tab.run(async () => {
        target.showModal?.();
        cover();
        await shown();
        $('#pane')?.scrollTo(0, 50);
      });
      await expect.poll(() => tab.run(async () => boxOf(await shown()))).toEqual(box);
      const isOver = await tab.run(async () => {
        const mask = await shown();
        return mask.matches(':popover-open') || +getComputedStyle(mask).zIndex >= (+getComputedStyle(target).zIndex || 0);
      });
      expect(isOver).toBe(true);
    });
  }

  test('its text is on screen over a very tall target', async ({ site, tab }) => {
    await prepare({ site, tab }, TALL);
    const [, top, , height] = await tab.run(async () => (scrollTo(0, 2000), cover(), boxOf((await shown()).firstChild)));
    expect([top > 100, top + height < 300]).toEqual([true, true]);
  });

  test("it lies over the target's raised content, and under the host's dialog", async ({ site, tab }) => {
    const dialog = `<div id="dialog" style="${MODAL};z-index:50"></div>`;
    await prepare({ site, tab }, `${dialog}<div id="target"><div style="position:relative;z-index:10;height:200px"></div></div>`);
    const seen = await tab.run(
      async () => (cover(), [getComputedStyle(await shown()).zIndex, document.elementFromPoint(60, 50).id]),
    );
    expect(seen).toEqual(['10', 'dialog']);
  });
});
