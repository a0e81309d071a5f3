import type { CollectionType } from '../collection';
import { setCodec } from './codec';
import { rebuildSet } from './rebuild';
import { MemberSet } from './set';

export const SET: CollectionType<MemberSet> = {
  name: 'set',
  digestCode: 2,
  mayBeEmpty: false,
  rdb: setCodec,
  rebuild: rebuildSet,
  open: (type, environment, packed, large) => new MemberSet(type, environment, packed, large),
  digest: (set, fingerprint) => set.forEach((member) => void fingerprint.combine(member)),
  toPlain(set) {
    const members: string[] = [];
    set.forEach((member) => void members.push(member.toUtf8()));
    return members;
  },
};
