// The rules that hold on a site. The ledger is read only to learn at which moment a command's change stands.
import assert from 'node:assert';
import { COPIES } from '../state/copies.ts';
import { HOST, LEDGER_KEY } from '../state/ledger.ts';
import { HOST_KEY, MANIFEST_KEY } from '../store.ts';
import {
  jsonOf,
  lineupFor,
  liveLineup,
  load,
  loadAll,
  misfitOf,
  pageOf,
  previewLineups,
  previewsIn,
  type Lineup,
  type Page,
} from './browser.fake.ts';
import { History, labelOf } from './history.fake.ts';
import { DAY, type File, type Files } from './network.fake.ts';
import { NAMES, type Build } from './project.fake.ts';

export const PARTS = [HOST, ...NAMES];
const PAGES = ['index.html', 'admin.html'];

interface StoredLedger {
  readonly releases: Record<string, { files: string[]; publishedAt?: string }>;
  readonly lines: Record<string, { stack: (string | null)[] }>;
}

/** A page that a browser has loaded, and may keep open. */
interface Tab extends Page {
  /** When the site last served it as a page of its host. */
  seenAt: number;
}

export class Oracle {
  readonly history = new History();
  /** Every build that has been offered, by its key. */
  readonly builds = new Map<string, Build>();
  /** The id of each build that has been live. */
  readonly ids = new Map<Build, string>();
  readonly #tabs = new Map<string, Tab>();
  /** For each file and name, the earliest place in the timeline that the file can be showing. */
  readonly #shown = new Map<string, number>();
  /** For each host, the last place in the timeline at which it was live with nothing left to serve. */
  readonly #settled = new Map<Build | null, number>();
  readonly #files: Files;
  readonly #count: (event: string) => void;

  constructor(files: Files, count: (event: string) => void) {
    this.#files = files;
    this.#count = count;
  }

  get #ledger(): StoredLedger {
    return this.#files.has(LEDGER_KEY) ? jsonOf(this.#files.get(LEDGER_KEY)!) : { releases: {}, lines: {} };
  }

  /** What the ledger says is live, where that is news. */
  changes(): [name: string, build: Build | null][] {
    const { releases, lines } = this.#ledger;
    return PARTS.flatMap((name) => {
      const id = lines[name]?.stack.at(-1);
      const build = id ? releases[id]?.files.map((key) => this.builds.get(key)).find(Boolean) : null;
      assert(build !== undefined, `The ledger makes ${id} live, which nobody has shipped.`);
      if (build) this.ids.set(build, id!);
      return build === this.history.live(name) ? [] : [[name, build]];
    });
  }

  /** A prune that keeps releases for so many days is at work, so older tabs have no more claim. */
  expire(days: number): void {
    for (const [version, { seenAt }] of this.#tabs) if (Date.now() - seenAt >= days * DAY) this.#tabs.delete(version);
  }

  /** Call it after each write, with the file that was there before. */
  checkWrite(key: string, before: File | undefined): void {
    const file = this.#files.get(key);
    const isHashed = /-[\da-f]{12}\.js$/.test(key) || key.startsWith(COPIES);
    assert(!file || file.isImmutable === isHashed, `${key} has the wrong cache header.`);
    assert(!file || !before?.isImmutable || before.version === file.version, `${key} is immutable, and got other bytes.`);
    assert(file || isHashed || key.endsWith('.d.ts'), `${key} was deleted.`);
    if (file && /\n[ \t]{32}$/.test(file.bytes.toString())) this.#count('stamp');
    if (key === MANIFEST_KEY && file?.bytes.includes('"hosts"')) this.#count('entries for an earlier host');
    if (!file) this.#count('deletion');
    if (key === LEDGER_KEY || (file && isHashed)) return;
    if (before && key === 'index.html') this.#tabs.set(before.version, { ...pageOf(before), seenAt: Date.now() });
    this.#checkPages();
    for (const name of PARTS) this.checkServed(name, 0);
  }

  /** Hosts without an id cannot be told apart, so only the last of them to have been live can count on its packages. */
  #isToldApart(host: Build): boolean {
    const { timeline } = this.history.line(HOST);
    const later = timeline.slice(this.#settled.get(host) ?? timeline.indexOf(host));
    return !!host.script.hostId || later.every((one) => one!.script.hostId || textIn(one!, HOST_KEY) === textIn(host, HOST_KEY));
  }

  #pages(): [who: string, page: Page][] {
    const index = this.#files.get('index.html');
    const tabs = [...this.#tabs.values()].map((tab): [string, Page] => [`A tab of ${tab.host}`, tab]);
    return index ? [['The live page', pageOf(index)], ...tabs] : tabs;
  }

  #checkPages(): void {
    const files = this.#files;
    loadAll(files, liveLineup(files), 'The manifest');
    for (const [who, { host, copy }] of this.#pages()) {
      const script = load(files, host, who);
      const listed = loadAll(files, lineupFor(files, script), who);
      const misfit =
        (copy && misfitOf(script, loadAll(files, copy, `${who}, by its copy,`))) ||
        (this.#isToldApart(this.builds.get(host)!) && misfitOf(script, listed));
      assert(!misfit, `${who} gets packages that do not fit: ${misfit}.`);
      // A host without an id is from before there were previews.
      for (const [label, lineup] of script.hostId ? previewLineups(files, script) : []) {
        const fault = misfitOf(script, loadAll(files, lineup, `${who}, with ${label},`));
        assert(!fault, `${who} gets packages that do not fit with ${label}: ${fault}.`);
        this.#count('page with a preview');
      }
    }
    for (const { name, badge } of previewsIn(files)) assert(files.has(`packages/${badge.url}`), `${name} has lost its badge.`);
    // A page that later hosts lack stays on the site, and so do its files.
    const second = files.has('admin.html') ? pageOf(files.get('admin.html')!) : undefined;
    if (second) load(files, second.host, 'The second page');
    if (second?.copy) loadAll(files, second.copy, 'The second page');
  }

  /** Throws if a file shows something from before this place in the timeline, or from before what it has shown. */
  checkServed(name: string, since: number): void {
    const files = this.#files;
    const page = files.has('index.html') ? pageOf(files.get('index.html')!) : undefined;
    const lists = (lineup: Lineup) => (build: Build | null) => build?.key === lineup.get(name);
    const views: Record<string, ((build: Build | null) => boolean) | undefined> =
      name === HOST
        ? {
            'The page': (build) => build?.key === page?.host,
            [HOST_KEY]: (build) => textIn(build, HOST_KEY) === files.get(HOST_KEY)?.bytes.toString().trim(),
          }
        : { 'The manifest': lists(liveLineup(files)), "The page's copy": page?.copy && lists(page.copy) };
    for (const [view, shows] of Object.entries(views)) {
      if (!shows) continue;
      const from = Math.max(since, this.#shown.get(view + name) ?? 0);
      const place = this.history.line(name).timeline.findIndex((build, index) => index >= from && shows(build));
      assert(place >= 0, `${view} is behind: it should show ${labelOf(this.history.line(name).timeline[from])}, or later.`);
      this.#shown.set(view + name, place);
    }
  }

  /** Call it when no command is at work, and none has left its change unfinished. */
  checkQuiet(): void {
    this.#settled.set(this.history.live(HOST), this.history.now(HOST));
    for (const name of PARTS) {
      this.checkServed(name, this.history.now(name));
      const live = this.history.live(name);
      for (const { key, text, isPage } of live?.files ?? []) {
        const file = this.#files.get(key);
        const isRight = isPage ? file && pageOf(file).host === live!.key : file?.bytes.toString().trim() === text;
        assert(isRight, `${key} is not that of ${labelOf(live)}, which is live.`);
      }
    }
    const unnamed = new Set(
      this.history.line(HOST).timeline.flatMap((one) => (one?.script.hostId ? [] : (textIn(one, HOST_KEY) ?? []))),
    );
    for (const [who, { host }] of this.#pages()) {
      const build = this.builds.get(host)!;
      if (build.script.hostId || unnamed.size === 1) this.#checkNewest(who, build);
    }
  }

  #checkNewest(who: string, { script }: Build): void {
    const lineup = lineupFor(this.#files, script);
    for (const name of NAMES) {
      const { stack } = this.history.line(name);
      const own = this.builds.get(lineup.get(name)!) ?? null;
      if (own !== stack.at(-1)) this.#count('tab with an earlier release');
      const newer = stack.slice(stack.lastIndexOf(own) + 1);
      for (const build of newer) {
        const isOnOffer = build ? this.#ledger.releases[this.ids.get(build)!]?.publishedAt : build === stack.at(-1);
        if (!isOnOffer) continue;
        const packages = loadAll(this.#files, lineup, who);
        if (build) packages.set(name, build.script);
        else packages.delete(name);
        assert(
          misfitOf(script, packages),
          `${who} gets ${labelOf(own)} of ${name}, although ${labelOf(build)} is newer and fits.`,
        );
      }
    }
  }

  /** Call it when everything but the live releases has been pruned. */
  checkNoGarbage(excused: ReadonlySet<string>): void {
    const live = PARTS.flatMap((name) => this.history.live(name) ?? []);
    const second = this.#files.has('admin.html') ? pageOf(this.#files.get('admin.html')!) : undefined;
    const linked = second ? [second.host, ...(second.copy?.values() ?? [])] : [];
    const needed = new Set([
      ...[LEDGER_KEY, MANIFEST_KEY, ...PAGES, 'assets/icon-settings.svg', ...excused],
      ...live.flatMap(({ files }) => files.map(({ key }) => key)),
      ...live.flatMap((build) => this.#ledger.releases[this.ids.get(build)!]!.files),
      ...linked.flatMap((key) => [key, ...this.builds.get(key)!.script.loads]),
    ]);
    const garbage = [...this.#files.keys()].filter((key) => !needed.has(key));
    assert(!garbage.length, `A prune has left ${garbage.join(', ')}.`);
    assert.equal(Object.keys(this.#ledger.releases).length, live.length, 'A prune has left releases in the ledger.');
    assert(!this.#files.get(MANIFEST_KEY)?.bytes.includes('lading:hosts'), 'A prune has left entries for earlier hosts.');
  }
}

const textIn = (build: Build | null, key: string): string | undefined => build?.files.find((file) => file.key === key)?.text;
