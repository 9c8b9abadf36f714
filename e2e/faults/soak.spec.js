import { byHand, deploy, INDEX_PAGE, MANIFEST } from './harness/releases.js';
import { expect, onEveryEngine } from './harness/suite.js';

const SEED = Number(process.env.LADING_SEED ?? 1);
const NAMES = Array.from({ length: 50 }, (_, index) => `P${index}`);
const ROUNDS = 10;
const ACTIONS_PER_ROUND = 100;

/** A linear congruential generator. The result gives whole numbers below its argument. */
const seeded = (seed) => (limit) => Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);

const sourceOf = (name, build, requires) => `
  const definition = {
    controllers: { Main: class {
      init() {
        if (live.${name}) problems.push('${name} is doubled');
        if (!${JSON.stringify(requires)}.every((other) => live[other])) problems.push('${name} lacks a dependency');
        if (getComputedStyle(document.body).getPropertyValue('--${name}') != ${build}) problems.push('${name} lacks its styles');
        live.${name} = ${build};
      }
      destroy() { delete live.${name}; }
    } },
    views: { Main: (element) => element.append('${name}') },
  };`;

/** Packages of all kinds. Bundles are written here in the stored format, since 500 builds would outlast the soak. */
function releaseOf(builds, graph) {
  const parts = NAMES.map((name, index) => {
    const kind = ['stored bundle', 'module', 'stored bundle', 'script', 'hashed module', 'hashed script'][index % 6];
    const [build, requires] = [builds[index], graph[index]];
    const [js, css] = [sourceOf(name, build, requires), `:root { --${name}: ${build} }`];
    return byHand(kind, { [name]: { version: `1.${build}.0`, requires, routes: [`/${name}`], js, css } });
  });
  return {
    manifest: { packages: Object.assign({}, ...parts.map((part) => part.manifest.packages)) },
    files: Object.assign({}, ...parts.map((part) => part.files)),
  };
}

/** Runs in the page. It starts each action without waiting for those before it, so that deploys fall into loads. */
async function act(actions) {
  for (const [action, name, pause] of actions) {
    const controller = new AbortController();
    if (action === 'abort') setTimeout(() => controller.abort(), pause);
    const calls = {
      load: () => Package.load(name),
      abort: () => Package.load(name, { signal: controller.signal, mask: '#side' }),
      unload: () => Package.unload(name),
      cascade: () => Package.unload(name, { cascade: true }),
      prefetch: () => Package.prefetch(name),
      navigate: () => router.navigate(`/${name}`, { replace: true }),
    };
    results.push(outcome(calls[action]()));
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

onEveryEngine((test) => {
  test(`1,000 random actions over 50 packages, with faults and deploys, leave a sound page (seed ${SEED})`, async ({
    site,
    tab,
  }) => {
    const [random, chance] = [seeded(SEED), seeded(SEED + 1)];
    const pick = (list) => list[random(list.length)];
    const graph = NAMES.map((_, index) => [...new Set(Array.from({ length: index && random(3) }, () => NAMES[random(index)]))]);
    let builds = NAMES.map(() => 1);
    deploy(site, releaseOf(builds, graph));

    const late = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const faults = [{ status: 503 }, { status: 404 }, { status: 403 }, { drop: true }, INDEX_PAGE].map((fault) => () => fault);
    faults.push(
      () => late(chance(200)),
      () => late(chance(1000)),
    );
    const outages = {};
    let [answers, spoilt] = [0, 0];
    const mend = site.fail(/^\/packages\//, async ({ url }) => {
      const [file] = url.split('?');
      // A fault lasts for a few requests, so that some outlast the retries. A fifth of all answers have one.
      if (spoilt < ++answers / 5 && !outages[file]?.length && chance(2))
        outages[file] = Array(1 + chance(6)).fill(faults[chance(faults.length)]);
      const make = outages[file]?.pop();
      if (make) spoilt++;
      const fault = await make?.();
      // Every request then reaches the server, and can fail.
      return { ...fault, headers: { ...fault?.headers, 'cache-control': 'no-store' } };
    });

    await tab.start({ timeout: 700, mask: { delay: 0 } }, { body: '<aside id="side"></aside>' });
    await tab.run(() => {
      // Safari refuses more than 100 changes of the address in ten seconds.
      history.replaceState = () => {};
      Object.assign(window, { live: {}, results: [], router: createRouter({ outlet: '#app' }) });
    });
    const kinds = ['load', 'load', 'load', 'abort', 'abort', 'unload', 'cascade', 'prefetch', 'navigate', 'navigate'];
    for (let round = 0; round < ROUNDS; round++) {
      await tab.run(
        act,
        Array.from({ length: ACTIONS_PER_ROUND }, () => [pick(kinds), pick(NAMES), random(12)]),
      );
      builds = builds.map((build) => build + Number(random(3) === 0));
      deploy(site, releaseOf(builds, graph));
    }

    // A promise that never settles ends the test here.
    const results = await tab.run(() => Promise.all(window.results));
    expect(results).toHaveLength(1000);
    const expected = [
      'ok',
      'in-use',
      'network',
      'not-found',
      'forbidden',
      'wrong-content-type',
      'integrity',
      'timeout',
      'AbortError',
    ];
    expect(results.filter((result) => !expected.includes(result.code ?? result.name ?? result))).toEqual([]);
    expect(await tab.run(() => ['retry', 'error'].map((type) => events.some((event) => event.type === type)))).toEqual([
      true,
      true,
    ]);
    expect(site.asked(MANIFEST).length).toBeGreaterThan(1);

    expect(spoilt / answers).toBeGreaterThan(0.18);

    mend();
    const end = await tab.run(async (names) => {
      const masks = () => document.querySelectorAll('[data-lading-mask],[inert],[aria-busy]').length;
      const applied = () => names.filter((name) => getComputedStyle(document.body).getPropertyValue(`--${name}`));
      // A load goes on after its caller has left.
      await when(() => Package.list().every(({ status }) => status !== 'loading'));
      const settled = {
        masks: masks(),
        loaded: names.filter(Package.isLoaded),
        live: names.filter((name) => live[name]),
        styled: applied(),
      };
      Package.configure({ timeout: 30_000 });
      const loads = [];
      for (const name of names) loads.push(await outcome(Package.load(name)));
      await Package.refresh();
      router.stop();
      for (const name of names) await Package.unload(name, { cascade: true });
      const unloaded = [Object.keys(live), applied(), masks()];
      await Promise.all(names.map((name) => Package.load(name)));
      return { settled, loads, unloaded, builds: names.map((name) => live[name]) };
    }, NAMES);
    const { loaded } = end.settled;
    expect(end).toEqual({
      settled: { masks: 0, loaded, live: loaded, styled: loaded },
      loads: NAMES.map(() => 'ok'),
      unloaded: [[], [], 0],
      builds,
    });
  });
});
