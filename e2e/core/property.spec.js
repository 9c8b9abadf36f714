import fc from 'fast-check';
import { expect, test } from '../support/test.js';
import { publish } from './publish.js';

const FAULTS = {
  'missing script': { path: 'js', fault: { status: 404 } },
  'refused sheet': { path: 'css', fault: { status: 403 } },
  'busy once': { path: 'js', fault: { status: 503 }, times: 1, passes: true },
  'throws when run': {},
  'throws in init': {},
};

const scenarios = fc.record({
  packages: fc.array(
    fc.record({
      picks: fc.array(fc.nat(), { maxLength: 3 }),
      fault: fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, fc.constantFrom(...Object.keys(FAULTS))),
    }),
    { minLength: 3, maxLength: 8 },
  ),
  calls: fc.array(fc.nat(), { minLength: 2, maxLength: 5 }),
  arrivals: fc.array(fc.nat(), { minLength: 32, maxLength: 32 }),
});

test('over random graphs, arrival orders and failures, a load is whole or leaves nothing', async ({
  page,
  site,
  open,
  pageErrors,
}) => {
  await open();
  let round = 0;
  const property = fc.asyncProperty(scenarios, async ({ packages, calls, arrivals }) => {
    // A page keeps its modules, so each round has names of its own.
    const prefix = `R${round++}P`;
    const graph = new Map(
      packages.map(({ picks, fault }, index) => [
        prefix + index,
        { fault, requires: index ? [...new Set(picks.map((pick) => prefix + (pick % index)))] : [] },
      ]),
    );
    const source = (name, fault) => `
      log.push('run ${name}');
      if (${fault === 'throws when run'}) throw new Error('planned');
      export default { controllers: { Main: class {
        init() { if (${fault === 'throws in init'}) throw new Error('planned'); log.push('init ${name}'); }
      } } };`;
    publish(
      site,
      Object.fromEntries([...graph].map(([name, { requires, fault }]) => [name, { requires, js: source(name, fault), css: '' }])),
    );

    // Whatever is waiting at the server is answered one at a time, in the drawn order.
    const waiting = [];
    const answerOne = () => waiting.splice(arrivals.pop() % waiting.length || 0, 1)[0]?.();
    const mends = [site.fail(new RegExp(prefix), () => new Promise((resolve) => waiting.push(resolve)))];
    for (const [name, { fault }] of graph)
      if (FAULTS[fault]?.path)
        mends.push(site.fail(`/packages/${name}.${FAULTS[fault].path}`, FAULTS[fault].fault, FAULTS[fault].times));
    const pump = setInterval(answerOne, 4);
    const wanted = calls.map((call) => prefix + (call % graph.size));
    const seen = await page
      .evaluate(
        async ([wanted, names]) => {
          log.length = 0;
          const application = new Application();
          await application.launch();
          const loader = createLoader({ manifest: '/packages/manifest.json', application });
          const outcomes = await Promise.all(wanted.map((name) => outcome(loader.load(name))));
          const masks = document.querySelectorAll('[data-lading-mask], [inert], [aria-busy]').length;
          while (names.some((name) => loader.status(name) === 'loading'))
            await new Promise((resolve) => {
              const subscription = loader.events$.subscribe(() => resolve(subscription.unsubscribe()));
            });
          const linkOf = (name) => document.querySelector(`link[href*="${name}.css"]`);
          // The sheet of a failed load stays, switched off, until its answer comes: the next load may join that request.
          while (names.some((name) => linkOf(name)?.media === 'not all')) await new Promise(requestAnimationFrame);
          const styled = names.filter(linkOf);
          return { outcomes, masks, log, styled, loaded: names.filter(loader.isLoaded) };
        },
        [wanted, [...graph.keys()]],
      )
      .finally(() => {
        clearInterval(pump);
        [...mends, ...waiting].forEach((end) => end());
      });

    const isSound = (name) =>
      (FAULTS[graph.get(name).fault]?.passes ?? !graph.get(name).fault) && graph.get(name).requires.every(isSound);
    expect(seen.outcomes.map((outcome) => outcome.name ?? outcome)).toEqual(
      wanted.map((name) => (isSound(name) ? 'ok' : 'PackageError')),
    );
    expect(seen.masks).toBe(0);
    expect(seen.log).toEqual([...new Set(seen.log)]);
    expect(seen.styled).toEqual(seen.loaded);
    expect(seen.loaded).toEqual([...graph.keys()].filter((name) => seen.log.includes(`init ${name}`)));
    for (const [at, line] of seen.log.entries())
      for (const other of graph.get(line.split(' ')[1]).requires) expect(seen.log.slice(0, at)).toContain(`init ${other}`);
  });
  await fc.assert(property, { seed: 20261221, numRuns: 40, endOnFailure: true });
  // The browser itself reports a module that throws.
  pageErrors.splice(0, Infinity, ...pageErrors.filter((message) => message !== 'planned'));
});
