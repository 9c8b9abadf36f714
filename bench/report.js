// Turns measurements into Markdown tables, with a verdict for each target.

const number = (value, digits = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
const ms = ({ median, low, high }, digits) => `${number(median, digits)} ms (${number(low, digits)}–${number(high, digits)})`;
const seconds = ({ median, low, high }) => `${number(median / 1e3, 1)} s (${number(low / 1e3, 1)}–${number(high / 1e3, 1)})`;
const times = (ratio) => `${number(ratio, 2)}×`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Marks a row that the performance page shows. The benchmark prints the others too. */
const shown = (row) => Object.assign(row, { isShown: true });

const HOSTS = ['adopting', 'Package'];

function loadRows({ cold, intent, deepLink }) {
  const { Lading: warm, Vite: coldVite } = intent;
  const rivals = ['SystemJS', 'Federation', 'Federation, preloading'].filter((title) => title in deepLink);
  const behind = Object.entries(cold).flatMap(([shape, results]) =>
    rivals
      .filter((title) => results[title].ms.median <= results['Lading, Package'].ms.median)
      .map((title) => `${title} (${shape.toLowerCase()})`),
  );
  return [
    ...HOSTS.map((host) => {
      const ratios = Object.values(cold).map((results) => results[`Lading, ${host}`].ms.median / results.Vite.ms.median);
      return shown([`Cold load in the four shapes, ${host}`, ratios.map(times).join(', '), '1.05×', Math.max(...ratios) <= 1.05]);
    }),
    ...(rivals.length
      ? [['Cold loads in which Federation or plain SystemJS is ahead', behind.join(', ') || 'none', 'none', !behind.length]]
      : []),
    [
      'Click to shown, after the pointer rested for 200 ms',
      `${ms(warm.ms)}, ${times(warm.ms.median / coldVite.ms.median)}; ${warm.requests.high} requests`,
      "0.4× Vite's cold time; no request",
      warm.ms.median <= 0.4 * coldVite.ms.median && !warm.requests.high,
    ],
    [
      'Showing a loaded package again',
      `${ms(warm.again, 1)}; ${warm.againRequests.high} requests, ${warm.againMasks.high} masks`,
      'one frame; no request, no mask',
      warm.again.median < 1000 / 60 && !warm.againRequests.high && !warm.againMasks.high,
    ],
    [
      'Round trips of a deep link',
      deepLink['Lading, Package'].trips.median,
      `Vite's ${deepLink.Vite.trips.median}`,
      deepLink['Lading, Package'].trips.median <= deepLink.Vite.trips.median,
    ],
  ];
}

function visitRows(links) {
  const link = (title, key, trips, limit) => {
    const ratios = HOSTS.map((host) => links[host][key].median / links.Vite[key].median);
    const taken = Math.max(...HOSTS.map((host) => links[host][`${key}Trips`].median));
    return shown([
      `Deep link with \`inline\`, ${title}`,
      `${HOSTS.map((host, index) => `${host} ${times(ratios[index])}`).join(', ')}; round trips: ${taken}`,
      `${times(limit)} of ${ms(links.Vite[key])}`,
      Math.max(...ratios) <= limit && taken <= trips,
    ]);
  };
  return [link('first visit', 'first', 2, 0.75), link('returning visitor', 'returning', 1, 1.1)];
}

const countRows = ({ bytes, lazyTrips, recentRequests }) => [
  ...Object.entries(bytes).map(([title, { Vite, chunkImportMap, Lading }]) => [
    `Bytes to fetch after a change of one line, among 60 packages that ${title}`,
    `${times(Lading / Vite)}: ${number(Lading)} B. Vite with \`chunkImportMap\`: ${number(chunkImportMap)} B`,
    `0.05× Vite's ${number(Vite)} B`,
    Lading / Vite <= 0.05,
  ]),
  ['Requests after the click on a recent screen, after a deploy', recentRequests, 'none', !recentRequests],
  ['Round trips of a route whose view is `lazy`', lazyTrips, 1, lazyTrips === 1],
];

function applicationRows(applications) {
  /** `pick` gives what the split application took, and what one build took. */
  function row(title, limit, show, pick) {
    const pairs = Object.entries(applications).map(([name, results]) => [name, ...pick(results)]);
    const ratios = pairs.map(([, split, original]) => split.median / original.median);
    const cells = pairs.map(
      ([name, split, original], index) => `${name} ${times(ratios[index])}: ${show(split)} against ${show(original)}`,
    );
    return shown([`Two applications: ${title}`, cells.join('<br>'), times(limit), Math.max(...ratios) <= limit]);
  }
  const listed = (text) => Object.entries(applications).map(([name, results]) => `${name} ${text(results)}`);
  const size = ({ median }) => `${number(median)} B`;
  const memory = Math.max(...Object.values(applications).map(({ ships }) => ships.Lading.memory.median));
  return [
    row('first page', 1.04, ms, ({ visits }) => [visits.Lading.first, visits.Vite.first]),
    row('opening a feature', 1.03, ms, ({ visits }) => [visits.Lading.feature, visits.Vite.feature]),
    row('opening one that carries modules', 1.03, ms, ({ visits }) => [visits.carrying.feature, visits.changedVite.feature]),
    row('a deep link with `inline`', 0.95, ms, ({ visits }) => [visits.inline.deepLink, visits.Vite.deepLink]),
    row('bytes for a returning user after a change', 0.1, size, ({ bytes }) => [
      { median: bytes.Lading },
      { median: bytes.Vite },
    ]),
    shown([
      'The same bytes, for Vite with `chunkImportMap`',
      listed(({ bytes }) => `${number(bytes.chunkImportMap)} B`).join(', '),
      'none',
      undefined,
    ]),
    row('`lading ship` of that change', 0.5, seconds, ({ ships }) => [ships.Lading.ms, ships.Vite.ms]),
    shown(['Its peak memory', `${number(memory / 1e9, 2)} GB`, '1 GB', memory < 1e9]),
    row('the whole cold build', 2, seconds, ({ builds }) => [builds.Lading.ms, builds.Vite.ms]),
  ];
}

function scaleRows({ paintsFirst, manifestBytes, busyManifestBytes, small, large, menu }) {
  const growth = (title, key, limit, show) => {
    const ratio = large[key].median / small[key].median;
    return [
      `6,000 packages against 600: ${title}`,
      `${times(ratio)}: ${show(large[key].median)} against ${show(small[key].median)}`,
      `${limit}×`,
      ratio <= limit,
    ];
  };
  return [
    ['600 packages: the shell paints before the manifest arrives', paintsFirst ? 'yes' : 'no', 'yes', paintsFirst],
    shown([
      '600 packages: the manifest, gzip',
      `${number(manifestBytes)} B; ${number(busyManifestBytes)} B with five previews and three earlier hosts`,
      '61,000 B',
      busyManifestBytes <= 61_000,
    ]),
    [
      '600 packages: tasks over 50 ms at start-up',
      small.longest.median ? `the longest ${ms(small.longest)}` : 'none',
      'none',
      !small.longest.median,
    ],
    [
      '600 packages: listing a menu to which each contributes',
      `${ms(menu.ms)}; ${menu.requests.high} requests`,
      'under 50 ms; no request',
      menu.ms.median < 50 && !menu.requests.high,
    ],
    growth('start-up', 'startUp', 11, (value) => `${number(value)} ms`),
    growth('heap', 'heap', 11, (value) => `${number(value / 1e6, 1)} MB`),
    growth('one load', 'load', 1.5, (value) => `${number(value)} ms`),
    growth('one route match', 'match', 1.5, (value) => `${number(value * 1e3)} µs`),
  ];
}

const callRows = ({ Vite, Lading }) =>
  Object.keys(Vite).map((title) => {
    const ratio = Lading[title].median / Vite[title].median;
    return [`A hot call ${title}`, `${times(ratio)}: ${ms(Lading[title], 1)}`, '1.5× Vite', ratio <= 1.5];
  });

const toolRows = (shapes) =>
  Object.entries(shapes).map(([title, { small, large }]) => {
    const ratio = large.median / small.median;
    return [
      `${title}: 50,000 packages against 12,500`,
      `${times(ratio)}: ${seconds(large)}`,
      'linear: 4×, with 25% for noise',
      ratio <= 5,
    ];
  });

const sizeRows = (sizes) =>
  sizes.map(({ title, bytes, target }) =>
    shown([
      `Size, gzip: ${title.replace(/^[A-Z]/, (first) => first.toLowerCase())}`,
      `${number(bytes)} B`,
      `${number(target)} B`,
      bytes <= target,
    ]),
  );

function buildRows({ Vite, Lading }) {
  const [cold, edited] = [Lading.ms, Lading.edited].map(({ median }) => median / Vite.ms.median);
  return [
    shown([
      '600 packages: the cold build',
      `${times(cold)}: ${seconds(Lading.ms)} against ${seconds(Vite.ms)}`,
      '6.00×',
      cold <= 6,
    ]),
    ['Its peak memory', `${number(Lading.memory.median / 1e9, 2)} GB`, '2 GB', Lading.memory.median < 2e9],
    shown(['600 packages: the build after an edit to one', `${times(edited)}: ${seconds(Lading.edited)}`, '1.00×', edited < 1]),
  ];
}

const publishRows = (stores) =>
  Object.entries(stores).flatMap(([store, { small, large }]) =>
    ['publish', 'rollback'].map((command) => {
      const title = `\`${command}\` of one package, ${store}: a site of 6,000 against 60`;
      const time = `${ms(large[command])} against ${ms(small[command])}`;
      const [many, few] = [large, small].map((site) => site[`${command}Requests`].median);
      return few
        ? [title, `${time}; ${many} requests against ${few}`, 'no more requests', many <= few]
        : [title, time, 'none', undefined];
    }),
  );

function peersTable({ cold, deepLink }) {
  const columns = { ...cold, 'Deep link': deepLink };
  const cell = (results, title) => `${ms(results[title].ms)}<br>${times(results[title].ms.median / results.Vite.ms.median)}`;
  const rows = Object.keys(deepLink).map((title) => [
    title,
    ...Object.values(columns).map((results) => cell(results, title)),
    Object.values(cold)[0][title].before.median,
  ]);
  return table(['', ...Object.keys(columns), 'Requests before the click'], rows);
}

const ROWS = {
  loads: loadRows,
  visits: visitRows,
  counts: countRows,
  applications: applicationRows,
  scale: scaleRows,
  calls: callRows,
  tools: toolRows,
  sizes: sizeRows,
  builds: buildRows,
  publish: publishRows,
};

/** With `isForDocs`, it has only the rows that a reader decides by. */
export function report(results, machine, isForDocs) {
  const all = Object.entries(ROWS).flatMap(([part, toRows]) => (results[part] ? toRows(results[part]) : []));
  const rows = all.filter(({ isShown }) => isShown || !isForDocs);
  const targets = table(
    ['Work', 'Measured', 'Target', ''],
    rows.map((row) => [...row.slice(0, -1), row.at(-1) === undefined ? '' : row.at(-1) ? 'met' : '**missed**']),
  );
  return [results.loads && peersTable(results.loads), targets, machine].filter(Boolean).join('\n\n');
}
