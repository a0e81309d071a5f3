import { decodeUtf8 } from '../../support/bytes';
import { Fingerprint } from '../../support/fingerprint';
import { formatDouble } from '../../support/numbers/double';
import { onHeap } from '../heap-collection';
import { sortedSetCodec } from './codec';
import { SortedSet } from './sorted-set';

export const SORTED_SET = onHeap((environment) => new SortedSet(environment), sortedSetCodec, {
  name: 'zset',
  digestCode: 3,
  mayBeEmpty: false,
  digest(set, fingerprint) {
    for (const { member, score } of set.entries())
      fingerprint.combine(new Fingerprint().chain(member).chain(formatDouble(score)));
  },
  toPlain: (set) => set.entries().map(({ member, score }): [string, number] => [decodeUtf8(member), score]),
});
