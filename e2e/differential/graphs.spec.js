import { expectSame, test } from './harness.js';
import { randomGraph, TRACER } from './random-graph.js';

/** `LADING_SEEDS=17` runs one graph, and `LADING_SEEDS=100-400` looks further. */
const [first, last = first] = (process.env.LADING_SEEDS ?? '1-60').split('-').map(Number);

test(`random module graphs mean the same (seeds ${first} to ${last})`, async ({ threeWays }) => {
  test.slow();
  const cases = Array.from({ length: last - first + 1 }, (_, index) => randomGraph(first + index));
  const files = Object.assign({ 'host.js': TRACER }, ...cases.map((one) => one.files));
  expectSame(cases, await threeWays({ cases, files, options: { shared: cases.flatMap((one) => one.shared) } }));
});
