const quantile = (sorted, at) => {
  const position = (sorted.length - 1) * at;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
};

/** The median, and the quartiles around it. */
function summarise(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return { median: quantile(sorted, 0.5), low: quantile(sorted, 0.25), high: quantile(sorted, 0.75) };
}

/**
 * Runs every sampler once a round, each round starting one further on, so that a drift in the machine hits all alike.
 * A sampler gives numbers by name. The result has their summaries, by sampler and name.
 */
export async function inTurn(rounds, samplers) {
  const keys = Object.keys(samplers);
  const samples = Object.fromEntries(keys.map((key) => [key, []]));
  for (let round = 0; round < rounds; round++) {
    for (let step = 0; step < keys.length; step++) {
      const key = keys[(round + step) % keys.length];
      samples[key].push(await samplers[key]());
    }
  }
  const summaries = (list) =>
    Object.fromEntries(Object.keys(list[0]).map((name) => [name, summarise(list.map((sample) => sample[name]))]));
  return Object.fromEntries(keys.map((key) => [key, summaries(samples[key])]));
}
