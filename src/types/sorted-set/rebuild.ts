import { formatDouble } from '../../support/numbers/double';
import type { CommandWriter } from '../value-type';
import type { SortedSet } from './sorted-set';

const MEMBERS_PER_STEP = 64;

export function* rebuildSortedSet(set: SortedSet, output: CommandWriter<SortedSet>): Generator<void> {
  let hasNegativeZero = false;
  yield* visitInSteps(set, (_member, score) => {
    hasNegativeZero ||= Object.is(score, -0);
  });
  // ZADD drops that sign while a set is small.
  if (hasNegativeZero) yield* output.restore(set);
  else yield* visitInSteps(set, (member, score) => output.append('ZADD', formatDouble(score), member));
}

function* visitInSteps(set: SortedSet, visitor: Parameters<SortedSet['visit']>[3]): Generator<void> {
  for (let from = 0; from < set.size; from += MEMBERS_PER_STEP) {
    set.visit(from, Math.min(set.size, from + MEMBERS_PER_STEP), false, visitor);
    yield;
  }
}
