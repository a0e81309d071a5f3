import type { CollectionType } from '../../types/collection';
import { VECTOR_SET } from './type';

export { vemb, vgetattr, vismember, vlinks, vrandmember, vrange } from './commands/elements';
export { vcard, vdim, vinfo } from './commands/inspection';
export { vsim } from './commands/similarity';
export { vadd, vrem, vsetattr } from './commands/writes';

export function loadType(): CollectionType {
  return VECTOR_SET;
}
