import { decodeUtf8 } from '../../support/bytes';
import { onHeap } from '../heap-collection';
import { setCodec } from './codec';
import { MemberSet } from './set';

export const SET = onHeap((environment) => new MemberSet(environment), setCodec, {
  name: 'set',
  digestCode: 2,
  mayBeEmpty: false,
  digest(set, fingerprint) {
    for (const member of set.members()) fingerprint.combine(member);
  },
  toPlain: (set) => set.members().map(decodeUtf8),
});
