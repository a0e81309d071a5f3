import type { CollectionType } from '../collection';
import { listCodec } from './codec';
import { List } from './list';
import { rebuildList } from './rebuild';

export const LIST: CollectionType<List> = {
  name: 'list',
  digestCode: 1,
  mayBeEmpty: false,
  rdb: listCodec,
  rebuild: rebuildList,
  open: (type, environment, packed, large) => new List(type, environment, packed, large),
  digest: (list, fingerprint) => list.forEach((item) => void fingerprint.chain(item)),
  toPlain(list) {
    const items: string[] = [];
    list.forEach((item) => void items.push(item.toUtf8()));
    return items;
  },
};
