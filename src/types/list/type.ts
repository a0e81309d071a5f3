import { decodeUtf8 } from '../../support/bytes';
import { onHeap } from '../heap-collection';
import { listCodec } from './codec';
import { List } from './list';

export const LIST = onHeap((environment) => new List(environment), listCodec, {
  name: 'list',
  digestCode: 1,
  mayBeEmpty: false,
  digest(list, fingerprint) {
    for (let index = 0; index < list.size; index++) fingerprint.chain(list.at(index));
  },
  toPlain: (list) => Array.from({ length: list.size }, (_, index) => decodeUtf8(list.at(index))),
});
