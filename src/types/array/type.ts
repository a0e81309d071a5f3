import type { CollectionType } from '../collection';
import { arrayCodec } from './codec';
import { SparseArray } from './sparse-array';

/** Redis digests every empty slot, which could take for ever. With more than this, we digest the indexes instead. */
const MAX_DIGESTED_GAPS = 65_536;

export const ARRAY: CollectionType<SparseArray> = {
  name: 'array',
  digestCode: 7,
  mayBeEmpty: false,
  rdb: arrayCodec,
  open: (type, environment, packed, large) => new SparseArray(type, environment, packed, large),
  *rebuild(array, output) {
    yield* array.forEachInSteps((value, index) => output.append('ARMSET', String(index), value));
    if (array.cursor !== 0) output.command('ARSEEK', output.key, String(array.cursor));
  },
  digest(array, fingerprint) {
    const spellsGaps = array.length <= array.size + MAX_DIGESTED_GAPS;
    let next = 0;
    array.forEach((value, index) => {
      if (spellsGaps) while (next++ < index) fingerprint.chain('(null)');
      else fingerprint.chain(String(index));
      fingerprint.chain(value);
    });
  },
  toPlain(array) {
    const elements: Record<string, string> = {};
    array.forEach((value, index) => {
      elements[String(index)] = value.toUtf8();
    });
    return elements;
  },
};
