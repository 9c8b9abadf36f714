const [WIDTH, LABEL, BAR, ROW, PANEL_WIDTH] = [880, 160, 200, 22, 440];

/** An SVG of the cold loads: a panel for each shape, with its own scale, and a bar for each contender. */
export function chart(cold) {
  const panels = Object.entries(cold);
  const panelHeight = (Object.keys(panels[0][1]).length + 2) * ROW;
  const drawn = panels.map(([shape, results], index) => {
    const longest = Math.max(...Object.values(results).map(({ ms }) => ms.median));
    const bars = Object.entries(results).map(([title, { ms }], row) => {
      const [y, width, own] = [
        (row + 1) * ROW,
        Math.max(1, Math.round((ms.median / longest) * BAR)),
        title.startsWith('Lading') ? ' class="own"' : '',
      ];
      return `<g${own}><text x="${LABEL - 8}" y="${y + 13}" text-anchor="end">${title}</text><rect x="${LABEL}" y="${y + 2}" width="${width}" height="14" rx="2"/><text x="${LABEL + width + 6}" y="${y + 13}">${Math.round(ms.median).toLocaleString('en')} ms</text></g>`;
    });
    return `<g transform="translate(${(index % 2) * PANEL_WIDTH} ${Math.floor(index / 2) * panelHeight + 12})"><text class="own" x="${LABEL}" y="14">${shape}</text>\n${bars.join('\n')}</g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${Math.ceil(panels.length / 2) * panelHeight + 8}" role="img" font-family="system-ui, sans-serif" font-size="13">
<title>Cold load times; shorter is better</title>
<style>svg { background: #fff } text { fill: #1f2933 } rect { fill: #a9b4c0 } .own { font-weight: 600 } .own rect { fill: #1d5fc4 }</style>
${drawn.join('\n')}
</svg>
`;
}
