import { Fingerprint } from '../../support/fingerprint';
import { formatDouble } from '../../support/numbers/double';
import type { CollectionType } from '../collection';
import { sortedSetCodec } from './codec';
import { rebuildSortedSet } from './rebuild';
import { SortedSet } from './sorted-set';

export const SORTED_SET: CollectionType<SortedSet> = {
  name: 'zset',
  digestCode: 3,
  mayBeEmpty: false,
  rdb: sortedSetCodec,
  rebuild: rebuildSortedSet,
  open: (type, environment, packed, large) => new SortedSet(type, environment, packed, large),
  digest(set, fingerprint) {
    set.forEach(
      (member, score) => void fingerprint.combine(new Fingerprint().chain(member).chain(formatDouble(score))),
    );
  },
  toPlain(set) {
    const entries: [string, number][] = [];
    set.forEach((member, score) => void entries.push([member.toUtf8(), score]));
    return entries;
  },
};
