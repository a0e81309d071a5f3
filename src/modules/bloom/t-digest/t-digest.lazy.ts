import type { CollectionType } from '../../../types/collection';
import { T_DIGEST } from './type';

export { byrank, byrevrank, cdf, info, max, min, quantile, rank, revrank, trimmedMean } from './estimates';
export { add, create, merge, reset } from './writes';

export function loadTDigest(): CollectionType {
  return T_DIGEST;
}
