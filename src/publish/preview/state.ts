// What a ledger says of its previews.
import { memo } from '../../base/memo.ts';
import { suggest } from '../../base/suggest.ts';
import type { HostChoice } from '../../manifest/meta/host-choice.ts';
import type { Ledger, Preview } from '../state/ledger.ts';

/** Throws unless the name can stand in an address as it is. */
export function refuseBadName(name: string): void {
  if (/^[a-z\d][\w.-]{0,63}$/i.test(name) && name !== 'off') return;
  throw new Error(
    `"${name}" cannot name a preview. Use up to 64 letters, digits, dots, dashes and underscores, as in "pr-12", and not "off".`,
  );
}

export function unknownPreview({ previews }: Ledger, name: string): Error {
  const advice =
    suggest(name, previews.keys()) || ' "lading releases" lists the previews, and "lading ship --preview" makes one.';
  return new Error(`The site has no preview "${name}". It may have ended.${advice}`);
}

export const releasesIn = (preview: Preview): [name: string, id: string][] => Object.entries(preview.releases);

/** For each package, the choices that the manifest gives it for previews. */
export function previewChoices({ previews, releases }: Ledger): Map<string, HostChoice[]> {
  const choices = new Map<string, HostChoice[]>();
  for (const [name, one] of previews) {
    const { id, badge, percent, except } = one;
    const preview = { name, id, badge, percent: percent || undefined, except: except.length ? except : undefined };
    for (const [owner, release] of releasesIn(one))
      memo(choices, owner, () => []).push({ preview, entry: releases.get(release)?.entry });
  }
  return choices;
}
