import type { CollectionType } from '../../../types/collection';
import { CUCKOO_FILTER } from './type';

export { count, debug, exists, info, mexists, scandump } from './reads';
export { add, addnx, compact, del, insert, insertnx, loadchunk, reserve } from './writes';

export function loadCuckooType(): CollectionType {
  return CUCKOO_FILTER;
}
