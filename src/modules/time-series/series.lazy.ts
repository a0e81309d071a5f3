import type { CollectionType } from '../../types/collection';
import { TIME_SERIES } from './type';

export { alter, create } from './commands/definition';
export { get, info } from './commands/inspection';
export { createrule, deleterule } from './commands/rules';
export { add, decrby, del, incrby, madd } from './commands/writes';

export function loadType(): CollectionType {
  return TIME_SERIES;
}
