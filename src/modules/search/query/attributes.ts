import { upperAscii } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { Source } from './source';
import type { Nearest, Query, VectorRange } from './syntax';

const TUNING = new Set(['EF_RUNTIME', 'EPSILON', 'HYBRID_POLICY', 'BATCH_SIZE']);

type Attribute = readonly [name: string, value: string];

/** Reads `{ $name: value; ... }`, and gives the query with them applied. */
export function readAttributes(source: Source, query: Query | undefined): Query | undefined {
  const attributes: Attribute[] = [];
  source.expect('{');
  do {
    if (!source.sees('parameter')) continue;
    const name = source.take().text;
    source.expect(':');
    const value = source.takeWord();
    if (value.kind === 'parameter' && !source.settings.parameters?.has(value.text)) {
      fail(`No such parameter \`${excerpt(value.text)}\``);
    }
    attributes.push([name, source.resolve(value)]);
  } while (source.skip(';'));
  source.expect('}');
  return query && attributes.reduce(withAttribute, query);
}

function withAttribute(query: Query, attribute: Attribute): Query {
  const [name, value] = attribute;
  switch (upperAscii(name)) {
    case 'WEIGHT': {
      const weight = parseDouble(value);
      return weight !== undefined && weight >= 0 ? { ...query, weight } : refuse(attribute);
    }
    case 'SLOP':
      return /^[+-]?\d+$/.test(value) && Number(value) >= -1 ? { ...query, slop: Number(value) } : refuse(attribute);
    case 'INORDER':
      return { ...query, isInOrder: truthOf(attribute) };
    case 'PHONETIC':
      return { ...query, isPhonetic: truthOf(attribute) };
  }
  const tuned = query.kind === 'nearest' || query.kind === 'within' ? withVectorAttribute(query, attribute) : undefined;
  return tuned ?? fail(`Invalid attribute ${excerpt(name)}`);
}

function withVectorAttribute(query: Nearest | VectorRange, attribute: Attribute): Query | undefined {
  const [name, value] = attribute;
  if (TUNING.has(upperAscii(name))) return withTuning(query, attribute);
  if (upperAscii(name) !== 'YIELD_DISTANCE_AS') return undefined;
  if (query.distanceName !== undefined) {
    fail(`Distance field was specified twice for vector query: ${excerpt(query.distanceName)} and ${excerpt(value)}`);
  }
  return { ...query, distanceName: value };
}

/** No valid query comes near this, and without it a long list would be copied once for each item. */
const MOST_TUNING = 32;

export function withTuning<Vectors extends Nearest | VectorRange>(query: Vectors, attribute: Attribute): Vectors {
  if (query.tuning.length === MOST_TUNING) fail(`A vector query can have at most ${MOST_TUNING} attributes`);
  return { ...query, tuning: [...query.tuning, attribute] };
}

function truthOf(attribute: Attribute): boolean {
  const value = upperAscii(attribute[1]);
  if (value === 'TRUE' || value === '1') return true;
  return value === 'FALSE' || value === '0' ? false : refuse(attribute);
}

function refuse([name, value]: Attribute): never {
  fail(`Invalid value (${excerpt(value)}) for \`${excerpt(name)}\``);
}
