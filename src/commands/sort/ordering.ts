import type { Database } from '../../keyspace/database';
import { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { parseDouble, parseSortWeight } from '../../support/numbers/double';
import { parseInt64 } from '../../support/numbers/int64';
import type { Context } from '../framework/family';
import { ByteStrings } from './byte-strings';
import { indexesUpTo, sortIndexes, type TieBreak } from './merge-sort';
import type { SortOptions } from './options';
import type { Pattern } from './pattern';
import { asSource, copyElements, hasOwnOrder } from './sources';

interface Selection {
  readonly elements: ByteStrings;
  /** The indexes of those that LIMIT selects, in their final order. */
  readonly order: Uint32Array;
}

/** Elements go by their keys, and then by `breakTie`. */
interface Ordering {
  readonly keys: Float64Array;
  readonly breakTie: TieBreak;
}

/** Below the prefix of any text. */
const MISSING = -1;

export function selectElements(context: Context, key: Bytes, options: SortOptions): Selection {
  const { db, client } = context;
  const inScript = client.caller !== undefined;
  const value = db.readValue(key);
  if (value === undefined) return { elements: new ByteStrings(0), order: indexesUpTo(0) };
  const source = asSource(value);
  const { descending, unsorted } = options;
  const offset = Math.min(options.offset, source.size);
  const count = Math.min(options.count, source.size - offset);
  // An accidental order is never what gets stored, or what a script sees.
  if (unsorted && (hasOwnOrder(source) || !(inScript || options.destination !== undefined))) {
    const order = indexesUpTo(count);
    if (!descending || !hasOwnOrder(source)) return { elements: copyElements(source, offset, count), order };
    return { elements: copyElements(source, source.size - offset - count, count), order: order.reverse() };
  }
  const elements = copyElements(source, 0, source.size);
  const by = unsorted ? undefined : options.by;
  const ascending = options.alpha || unsorted ? asText(db, elements, by) : asNumbers(context, elements, by);
  const { keys, breakTie } = descending ? reversed(ascending) : ascending;
  return { elements, order: sortIndexes(keys, breakTie, offset + count).subarray(offset) };
}

/** A missing weight comes first, and ties keep their order. */
function asText(db: Database, elements: ByteStrings, by: Pattern | undefined): Ordering {
  if (by === undefined) return { keys: elements.prefixes(), breakTie: (a, b) => elements.compare(a, b) };
  const weights = new ByteStrings(elements.size);
  const isMissing = new Uint8Array(elements.size);
  const element = Bytes.empty();
  for (let index = 0; index < elements.size; index++) {
    const weight = by.lookUp(db, elements.read(index, element));
    if (weight === undefined) isMissing[index] = 1;
    weights.add(weight ?? Bytes.empty());
  }
  const keys = weights.prefixes().map((prefix, index) => (isMissing[index] ? MISSING : prefix));
  return { keys, breakTie: (a, b) => weights.compare(a, b) };
}

/** A missing weight is zero, and ties go by the elements' bytes. */
function asNumbers({ db, release }: Context, elements: ByteStrings, by: Pattern | undefined): Ordering {
  const parse = release.has('8.0') ? parseDouble : parseSortWeight;
  const keys = new Float64Array(elements.size);
  const element = Bytes.empty();
  for (let index = 0; index < elements.size; index++) {
    elements.read(index, element);
    const weight = by === undefined ? element : by.lookUp(db, element);
    if (weight !== undefined) keys[index] = Number(parseInt64(weight) ?? parse(weight.toString()));
  }
  if (keys.includes(Number.NaN)) fail("ERR One or more scores can't be converted into double");
  return { keys, breakTie: (a, b) => elements.compare(a, b) };
}

function reversed({ keys, breakTie }: Ordering): Ordering {
  return { keys: keys.map((key) => -key), breakTie: (a, b) => breakTie(b, a) };
}
