import type { Context } from '../../../commands/framework/context';
import { decodeVector } from '../../../storage/vectors/encoding';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import type { Random } from '../../../support/random';
import type { Elements } from '../elements';
import { asBytes } from '../vector-set';
import { QUANTIZATION_NAMES, readSet, similarityAt } from './shared';

const EMPTY_BULK_BYTES = '$0\r\n\r\n'.length;

export function vismember({ args, db, reply }: Context): void {
  reply.boolean(readSet(db, args.next())?.elements.idOf(args.next()) !== undefined);
}

export function vgetattr({ args, db, reply }: Context): void {
  const elements = readSet(db, args.next())?.elements;
  const id = elements?.idOf(args.next());
  reply.bulk(id === undefined ? undefined : elements?.attributesOf(id));
}

export function vemb({ args, db, reply }: Context): void {
  const [key, name] = args.rest(2);
  const isRaw = !args.done;
  while (!args.done) args.oneOf(['RAW'], 'ERR invalid option');
  const contents = readSet(db, key);
  const id = contents?.elements.idOf(name);
  if (contents === undefined || id === undefined) {
    reply.null();
    return;
  }
  const { index, shape } = contents;
  const vector = index.vectorOf(id);
  if (isRaw) {
    const hasRange = shape.quantization === 'int8';
    reply.array(hasRange ? 4 : 3);
    reply.fixedStatus(QUANTIZATION_NAMES[shape.quantization]);
    reply.bulk(asBytes(vector.bytes));
    reply.double(vector.norm);
    if (hasRange) reply.double(vector.range);
  } else {
    reply.array(shape.dimension);
    for (const component of decodeVector(index.space, vector)) reply.double(component);
  }
}

export function vlinks({ args, db, reply }: Context): void {
  const [key, name] = args.rest(2);
  const withScores = args.take('WITHSCORES');
  args.end(wrongArity('VLINKS'));
  const contents = readSet(db, key);
  const id = contents?.elements.idOf(name);
  if (contents === undefined || id === undefined) {
    reply.null();
    return;
  }
  const layers = contents.index.linksOf(id).reverse();
  reply.array(layers.length);
  for (const links of layers) {
    if (withScores) reply.map(links.length);
    else reply.array(links.length);
    for (const link of links) {
      reply.bulk(contents.elements.nameOf(link.id));
      if (withScores) reply.double(Math.fround(similarityAt(link.distance)));
    }
  }
}

export function vrandmember({ args, db, environment, reply }: Context): void {
  const key = args.next();
  if (args.remaining > 1) fail(wrongArity('VRANDMEMBER'));
  const count = args.done ? undefined : args.integer('ERR COUNT value is not an integer');
  const contents = count === 0 ? undefined : readSet(db, key);
  if (contents === undefined) {
    if (count === undefined) reply.null();
    else reply.array(0);
    return;
  }
  const { index, elements } = contents;
  const mayRepeat = count === undefined || count < 0;
  const length = mayRepeat ? -(count ?? -1) : Math.min(count, index.size);
  reply.expect(length, EMPTY_BULK_BYTES);
  if (count !== undefined) reply.array(length);
  const draw = mayRepeat ? () => environment.random.below(index.size) : dealer(index.size, environment.random);
  for (let left = length; left > 0; left--) reply.bulk(elements.nameOf(index.idAt(draw())));
}

/** Deals the numbers below `size` in a random order. It is Fisher and Yates's shuffle, storing only what has moved. */
function dealer(size: number, random: Random): () => number {
  const moved = new Map<number, number>();
  return () => {
    const place = random.below(size--);
    const dealt = moved.get(place) ?? place;
    moved.set(place, moved.get(size) ?? size);
    return dealt;
  };
}

/** A place among the names, or the sign for one of the two ends. */
type Bound = { readonly name: Bytes; readonly side: 'before' | 'after' } | '-' | '+';

export function vrange({ args, db, reply }: Context): void {
  const [key, startWord, endWord] = args.rest(3);
  if (args.remaining > 1) fail(wrongArity('VRANGE'));
  const count = args.done ? -1 : args.integer('ERR invalid COUNT value');
  const start = parseBound(startWord, 'start');
  const end = parseBound(endWord, 'end');
  if (start === '+' || end === '-') fail("ERR '-' can only be used as first argument, '+' only as second");
  const elements = readSet(db, key)?.elements;
  if (elements === undefined) {
    reply.array(0);
    return;
  }
  const from = rankOf(start, elements);
  const length = Math.min(Math.max(0, rankOf(end, elements) - from), count < 0 ? Infinity : count);
  reply.array(length);
  elements.visit(from, from + length, (name) => reply.bulk(name));
}

function parseBound(word: Bytes, role: 'start' | 'end'): Bound {
  if (word.is('-')) return '-';
  if (word.is('+')) return '+';
  const mark = word.length > 1 ? word.slice(0, 1).toString() : '';
  if (mark !== '[' && mark !== '(') fail(`ERR invalid ${role} range format`);
  return { name: word.slice(1, word.length), side: (mark === '[') === (role === 'start') ? 'before' : 'after' };
}

function rankOf(bound: Bound, elements: Elements): number {
  if (bound === '-') return 0;
  return bound === '+' ? elements.size : elements.rankOf(bound.name, bound.side);
}
