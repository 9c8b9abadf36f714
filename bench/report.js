// Turns measurements into Markdown tables, with a verdict for each target.

const number = (value, digits = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
const ms = ({ median, low, high }, digits) => `${number(median, digits)} ms (${number(low, digits)}–${number(high, digits)})`;
const seconds = ({ median, low, high }) => `${number(median / 1e3, 1)} s (${number(low / 1e3, 1)}–${number(high / 1e3, 1)})`;
const times = (ratio) => `${number(ratio, 2)}×`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function loadRows({ cold, bare, intent, deepLink }) {
  const { Lading: warm, Vite: coldVite } = intent;
  const ratioOf = (results) => results.Lading.ms.median / results.Vite.ms.median;
  const rivals = ['SystemJS', 'Federation', 'Federation, preloading'].filter((title) => title in deepLink);
  const behind = Object.entries(cold).flatMap(([shape, results]) =>
    rivals
      .filter((title) => results[title].ms.median <= results.Lading.ms.median)
      .map((title) => `${title} (${shape.toLowerCase()})`),
  );
  return [
    ...Object.entries(cold).map(([shape, results]) => [
      `Cold load: ${shape.toLowerCase()}`,
      times(ratioOf(results)),
      '1.05× Vite',
      ratioOf(results) <= 1.05,
    ]),
    [
      'Cold load: chain of 4, by a bare `Package.load`',
      `${times(ratioOf(bare))}: ${ms(bare.Lading.ms)}`,
      `1.05× Vite's ${ms(bare.Vite.ms)}`,
      ratioOf(bare) <= 1.05,
    ],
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
      deepLink.Lading.trips.median,
      `Vite's ${deepLink.Vite.trips.median}`,
      deepLink.Lading.trips.median <= deepLink.Vite.trips.median,
    ],
  ];
}

function visitRows(links) {
  const link = (title, key, trips, limit) => {
    const ratioOf = (contender) => links[contender][key].median / links.Vite[key].median;
    const taken = links.inline[`${key}Trips`].median;
    return [
      `Deep link with \`inline\`, ${title}`,
      `${times(ratioOf('inline'))}: ${ms(links.inline[key])}; round trips: ${taken}. Without it, ${times(ratioOf('Lading'))}`,
      `${times(limit)} Vite; round trips: ${trips}`,
      ratioOf('inline') <= limit && taken <= trips,
    ];
  };
  return [link('first visit', 'first', 2, 0.8), link('returning visitor', 'returning', 1, 1.15)];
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

const applicationRows = (applications) =>
  Object.entries(applications).flatMap(([name, { visits, builds }]) => {
    const row = (title, split, original, limit, show) => {
      const ratio = split.median / original.median;
      return [
        `${name} application: ${title}`,
        `${times(ratio)}: ${show(split)}`,
        `${limit}× Vite's ${show(original)}`,
        ratio <= Number(limit),
      ];
    };
    const { Vite, Lading, inline } = visits;
    return [
      row('first page', Lading.first, Vite.first, '1.08', ms),
      row('first page, with `inline`', inline.first, Vite.first, '1.08', ms),
      row('opening a feature', Lading.feature, Vite.feature, '1.05', ms),
      row('a deep link, with `inline`', inline.deepLink, Vite.deepLink, '1.0', ms),
      row('cold build', builds.Lading.ms, builds.Vite.ms, '1.5', seconds),
    ];
  });

function scaleRows({ paintsFirst, manifestBytes, small, large, menu }) {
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
    ['600 packages: the manifest with hashes, gzip', `${number(manifestBytes)} B`, '70,000 B', manifestBytes <= 70_000],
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
  sizes.map(({ title, bytes, target }) => [
    `Size, gzip: ${title.replace(/^[A-Z]/, (first) => first.toLowerCase())}`,
    `${number(bytes)} B`,
    `${number(target)} B`,
    bytes <= target,
  ]);

function buildRows({ Vite, Lading }) {
  const [cold, edited] = [Lading.ms, Lading.edited].map(({ median }) => median / Vite.ms.median);
  return [
    ['Build of 600 packages, cold', `${seconds(Lading.ms)}, ${times(cold)}`, `3× Vite's ${seconds(Vite.ms)}`, cold <= 3],
    ['Its peak memory', `${number(Lading.memory.median / 1e9, 2)} GB`, '2 GB', Lading.memory.median < 2e9],
    ['After an edit to one package', `${seconds(Lading.edited)}, ${times(edited)}`, 'under 1× Vite', edited < 1],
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

export function report(results, machine) {
  const rows = Object.entries(ROWS).flatMap(([part, toRows]) => (results[part] ? toRows(results[part]) : []));
  const targets = table(
    ['Work', 'Measured', 'Target', ''],
    rows.map((row) => [...row.slice(0, -1), row.at(-1) === undefined ? '' : row.at(-1) ? 'met' : '**missed**']),
  );
  return [results.loads && peersTable(results.loads), targets, machine].filter(Boolean).join('\n\n');
}
