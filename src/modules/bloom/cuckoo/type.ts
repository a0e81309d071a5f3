import type { CollectionType } from '../../../types/collection';
import { rebuild } from '../filter/filter';
import { cuckooCodec, headerOf } from './codec';
import { CuckooFilter } from './cuckoo-filter';
import { CUCKOO_TYPE_NAME } from './name';

export const CUCKOO_FILTER: CollectionType<CuckooFilter> = {
  name: CUCKOO_TYPE_NAME,
  digestCode: 5,
  mayBeEmpty: true,
  rdb: cuckooCodec,
  open: (type, environment, packed, large) => new CuckooFilter(type, environment, packed, large),
  rebuild: (filter, output) => rebuild('CF.LOADCHUNK', headerOf(filter), filter, output),
  // Redis's digest of a filter covers only its key, its type and whether it expires.
  digest() {},
  toPlain: (filter) => filter.toPlain(),
};
