import type { CollectionType } from '../collection';
import { ARRAY } from './type';

export function loadArrayType(): CollectionType {
  return ARRAY;
}
