import type { CollectionType } from '../../../types/collection';
import { BLOOM_FILTER } from './type';

export { card, debug, exists, info, mexists, scandump } from './reads';
export { add, insert, loadchunk, madd, reserve } from './writes';

export function loadBloomType(): CollectionType {
  return BLOOM_FILTER;
}
