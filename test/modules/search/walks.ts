import { expect } from 'vitest';
import { END, type Matcher, matchesAt } from '../../../src/modules/search/matching/matcher';
import type { Random } from '../../../src/support/random';

export function drain(matcher: Matcher): number[] {
  const ids: number[] = [];
  for (let id = matcher.seek(1); id !== END; id = matcher.seek(id + 1)) ids.push(id);
  return ids;
}

/** Walks one matcher to its end, and another by a random mix of leaps and probes. */
export function expectMatches(make: () => Matcher, ids: readonly number[], random: Random): void {
  expect(drain(make())).toEqual(ids);
  const matcher = make();
  expect(matcher.estimate).toBeGreaterThanOrEqual(ids.length);
  const last = (ids.at(-1) ?? 0) + 5;
  const [found, wanted]: unknown[][] = [[], []];
  for (let target = 1; target <= last; target += random.below(2 + last / 20)) {
    const isProbe = random.below(2) === 0;
    found.push(isProbe ? matchesAt(matcher, target) : matcher.seek(target));
    wanted.push(isProbe ? ids.includes(target) : (ids.find((id) => id >= target) ?? END));
  }
  expect(found).toEqual(wanted);
}
