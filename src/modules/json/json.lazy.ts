import type { CollectionType } from '../../types/collection';
import { JSON_DOCUMENT } from './type';

export { arrappend, arrindex, arrinsert, arrpop, arrtrim } from './commands/arrays';
export { get, mget } from './commands/get';
export { arrlen, debug, objkeys, objlen, resp, strlen, type } from './commands/inspection';
export { clear, del } from './commands/removal';
export { numincrby, nummultby, numpowby, strappend, toggle } from './commands/scalars';
export { merge, mset, set } from './commands/set';

export function loadType(): CollectionType {
  return JSON_DOCUMENT;
}
