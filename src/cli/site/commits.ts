import { memo } from '../../base/memo.ts';
import { realPathOf } from '../../build/paths.ts';
import { compareCommits } from '../../build/record/git.ts';
import type { CompareCommits } from '../../publish/check/admit.ts';

/** Hundreds of packages have only a few commits between them, so git is asked about each pair once. */
export function commitsIn(root: string): CompareCommits {
  const answers = new Map<string, ReturnType<CompareCommits>>();
  return (one, other) => memo(answers, `${one} ${other}`, () => compareCommits(realPathOf(root), one, other));
}
