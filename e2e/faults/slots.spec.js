import { FILES, publish } from '../core/publish.js';
import { expect, onEveryEngine } from './harness/suite.js';

const card = (name, order, more = {}) => ({
  js: `export const views = { Card(element, context, { id }) {
    log.push('mount ${name}');
    element.append(Object.assign(document.createElement('h2'), { textContent: '${name}' + id }));
    return () => log.push('unmount ${name}');
  } };`,
  slots: { cards: { view: 'Card', order, ...more } },
});

function bind() {
  window.stop = bindSlot('#slot', 'cards', { props: { id: 7 } });
  window.cards = (count) =>
    when(() => document.querySelectorAll('h2').length === count).then(() =>
      [...document.querySelectorAll('h2')].map((card) => card.textContent).join(),
    );
}

const SLOT = { body: '<div id="slot"></div>' };

onEveryEngine((test) => {
  test('contributions are asked for together, keep their order, and fail alone', async ({ site, tab }) => {
    publish(site, { C: card('C', 3), A: card('A', 1), B: card('B', 2), Data: { slots: { cards: {} } } });
    const release = site.hold('/packages/A.js');
    const mend = site.fail('/packages/B.js', { status: 403 });
    await tab.start({}, SLOT);
    await tab.run(bind);
    expect(await tab.run(() => when(() => $('[role=alert]')).then(() => cards(1)))).toBe('C7');
    release();
    mend();
    expect(await tab.run(() => ($('[data-lading-action=retry]').click(), cards(3)))).toBe('A7,B7,C7');
    expect(site.asked('/packages/Data.js')).toEqual([]);
    expect(await tab.run(() => (stop(), $('#slot').childNodes.length))).toBe(0);
  });

  test('a slot follows conditions, deploys and unloads, and leaves the other views alone', async ({ site, tab }) => {
    const packages = { A: card('A', 1), B: card('B', 2, { when: { role: 'boss' } }), D: card('D', 4) };
    publish(site, packages);
    await tab.start({}, SLOT);
    await tab.run(bind);
    expect(await tab.run(() => cards(2))).toBe('A7,D7');
    expect(await tab.run(() => (Package.configure({ conditions: { role: ['boss'] } }), cards(3)))).toBe('A7,B7,D7');
    publish(site, { ...packages, C: card('C', 3), D: card('D', 0) });
    expect(await tab.run(() => (Package.refresh(), cards(4)))).toBe('D7,A7,B7,C7');
    expect(await tab.run(() => (Package.configure({ conditions: { role: [] } }), Package.unload('C'), cards(2)))).toBe('D7,A7');
    expect((await tab.run(() => log)).filter((line) => /[AD]$/.test(line)).sort()).toEqual(['mount A', 'mount D']);
  });

  test('a slot far below loads nothing until it comes near', async ({ site, tab }) => {
    publish(site, { A: card('A', 1), Near: { slots: { near: { view: 'Main' } } } });
    await tab.start({}, { body: `<p style="height: 5000px"></p>${SLOT.body}` });
    await tab.run(bind);
    await tab.run(() => (bindSlot('#app', 'near'), cards(1)));
    expect(site.asked(FILES)).toEqual(['/packages/Near.js']);
    expect(await tab.run(() => (scrollTo(0, 6000), cards(2)))).toBe('Near screen,A7');
  });

  test('a slot that contains itself is an error', async ({ site, tab }) => {
    const js = `export const views = { Card: (element) => bindSlot(element, 'cards') };`;
    publish(site, { A: { ...card('A', 1), js } });
    await tab.start({}, SLOT);
    await tab.run(bind);
    expect(await tab.run(async () => (await when(() => $('[role=alert]'))).textContent)).toMatch(
      /"A".*"cards" inside that very slot/,
    );
  });
});
