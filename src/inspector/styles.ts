/** The inspector's sheet. It applies within its shadow root alone. */
export const STYLES = /* css */ `
:host { display: block }
:host([data-lading-inspector=floating]) { position: fixed; inset: auto 16px 16px auto; z-index: 2147483646 }
aside {
  all: initial; display: block; color-scheme: inherit; direction: ltr;
  --back: light-dark(#fff, #171b22); --raised: light-dark(#f4f6f9, #20262f); --line: light-dark(#dde2e9, #333c49);
  --text: light-dark(#1b2330, #e6eaf0); --quiet: light-dark(#566274, #a0abbb);
  --blue: light-dark(#1d5fd1, #7db1ff); --green: light-dark(#14713d, #62d394); --red: light-dark(#b8232f, #ff9198);
  --amber: light-dark(#855400, #f0c060); --run: light-dark(#c47f10, #e0a63c);
  color: var(--text); font: 13px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums;
}
* { box-sizing: border-box; margin: 0 }
[hidden] { display: none !important }
:focus-visible { outline: 2px solid var(--blue); outline-offset: 1px }
button, input, select {
  min-height: 26px; padding: 2px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--back); color: inherit; font: inherit;
}
button { cursor: pointer; white-space: nowrap; scroll-margin-top: 40px }
button:hover { border-color: var(--blue); color: var(--blue) }
::placeholder { color: var(--quiet) }
.toggle { padding: 7px 16px; border-radius: 99px; font-weight: 600; box-shadow: 0 2px 10px #0003 }
.badge:not(:empty) { margin-left: 8px; color: var(--red) }

#panel {
  display: flex; flex-direction: column; max-height: 560px; overflow: hidden; container-type: inline-size;
  border: 1px solid var(--line); border-radius: 10px; background: var(--back);
}
.toggle + #panel {
  position: absolute; inset: auto 0 calc(100% + 8px) auto; box-shadow: 0 12px 40px #0004;
  width: min(880px, 100vw - 32px); height: min(480px, 100dvh - 80px);
}
.head, .foot { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; padding: 10px 14px }
h2 { font-size: 15px }
.summary { flex: 1 0 auto; color: var(--quiet) }
.foot { min-height: 40px; padding-block: 6px; border-top: 1px solid var(--line); color: var(--quiet) }
.key::before { content: ''; display: inline-block; width: 14px; height: 8px; margin-right: 6px; border-radius: 2px; background: var(--run) }
.key.download { margin-left: auto }
.key.download::before { background: var(--blue) }

.list { flex: 1; overflow: auto; overscroll-behavior: contain; outline-offset: -2px }
table { width: 100%; border-spacing: 0; table-layout: fixed }
th, td { padding: 4px 8px; text-align: left; white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
tr > :first-child { padding-left: 14px }
tr > :last-child { padding-right: 14px }
thead th {
  position: sticky; top: 0; z-index: 1; border-block: 1px solid var(--line);
  background: var(--raised); color: var(--quiet); font-size: 12px; font-weight: 600;
}
thead th:nth-child(2) { width: 72px }
thead th:nth-child(3) { width: 92px }
thead th:is(:nth-child(4), :nth-child(6)) { width: 74px }
thead th:nth-child(5) { width: 112px }
thead th:nth-child(8) { width: 128px }
.action { padding-left: 0; text-overflow: clip }
tr > :is(:nth-child(4), :nth-child(6), :nth-child(8)) { text-align: right }
tbody + tbody tr:first-child > * { border-top: 1px solid var(--line) }
tbody tr:first-child { height: 35px }
tbody:hover { background: var(--raised) }
tbody th { font-weight: 600 }
.version, .asker, [data-status=idle] :is(.size, .status) { color: var(--quiet) }
.status::before { content: ''; display: inline-block; width: 8px; height: 8px; margin-right: 6px; border: 1px solid; border-radius: 50%; box-sizing: border-box }
:is([data-status=loaded], [data-status=failed]) .status::before { background: currentColor }
[data-status=loaded] .status { color: var(--green) }
[data-status=loading] .status { color: var(--blue) }
[data-status=failed] .status { color: var(--red) }
.bar, .bar span { display: block; height: 10px; forced-color-adjust: none }
.bar { min-width: 3px; overflow: hidden; border-radius: 3px; background: var(--run) }
.bar span { background: var(--blue) }
[data-status=failed] :is(.bar, .bar span) { background: var(--red) }

.slots td { color: var(--quiet); font-size: 12px; text-align: left }
:is(.notes, .slots) td { padding-top: 0; white-space: normal }
.general { padding-inline: 14px }
.note { margin-bottom: 6px; padding: 2px 10px; border-left: 3px solid var(--amber); overflow-wrap: anywhere }
.note b { color: var(--amber) }
.note.error { border-color: var(--red) }
.note.error b { color: var(--red) }

@container (width < 720px) {
  .head input { flex: 1 1 13em; min-width: 0 }
  .summary { flex-basis: 60% }
  table, thead, tbody, :is(.notes, .slots) td { display: block }
  thead { position: sticky; top: 0; z-index: 1; border-block: 1px solid var(--line); background: var(--raised) }
  tbody + tbody { border-top: 1px solid var(--line) }
  tr { display: block; padding: 0 14px 4px }
  table tr:first-child {
    display: grid; align-items: center; gap: 0 8px; height: auto; padding-top: 4px;
    grid-template: 'name name action' 'status size time' 'version asker track' / 68px minmax(0, 1fr) 96px;
  }
  table :is(thead, tbody) tr:nth-child(n) > :is(th, td) { position: static; width: auto; padding: 0; border: 0 }
  tr > :nth-child(1) { grid-area: name }
  tr > :nth-child(2) { grid-area: version }
  tr > :nth-child(3) { grid-area: status }
  tr > :nth-child(4) { grid-area: size; text-align: left }
  tr > :nth-child(5) { grid-area: asker }
  tr > :nth-child(6) { grid-area: time }
  tr > :nth-child(7) { grid-area: track }
  tr > :nth-child(8) { grid-area: action; overflow: visible }
  thead th:nth-child(7) { text-align: right }
  tbody th { white-space: normal; overflow-wrap: anywhere }
}
@media print { :host([data-lading-inspector=floating]) { display: none } }
`;
