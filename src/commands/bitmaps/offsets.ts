import { fail } from '../../support/errors';
import { parseInt64Text } from '../../support/numbers/int64';
import type { Context } from '../framework/family';

/** Given the width of a field, it also reads `#n`: the offset of the nth such field. */
export function parseBitOffset({ args, engine }: Context, width?: number): number {
  const text = args.text();
  const isIndex = width !== undefined && text.startsWith('#');
  const offset = Number(parseInt64Text(isIndex ? text.slice(1) : text)) * (isIndex ? width : 1);
  if (offset >= 0 && offset / 8 < engine.config.get('proto-max-bulk-len')) return offset;
  return fail('ERR bit offset is not an integer or out of range');
}
