import type { CollectionType } from '../../../types/collection';
import { rebuild } from '../filter/filter';
import { BloomFilter } from './bloom-filter';
import { bloomCodec, headerOf } from './codec';
import { BLOOM_TYPE_NAME } from './name';

export const BLOOM_FILTER: CollectionType<BloomFilter> = {
  name: BLOOM_TYPE_NAME,
  digestCode: 5,
  mayBeEmpty: true,
  rdb: bloomCodec,
  open: (type, environment, packed, large) => new BloomFilter(type, environment, packed, large),
  rebuild: (filter, output) => rebuild('BF.LOADCHUNK', headerOf(filter), filter, output),
  // Redis's digest of a filter covers only its key, its type and whether it expires.
  digest() {},
  toPlain: (filter) => filter.toPlain(),
};
