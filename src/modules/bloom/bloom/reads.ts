import type { Context } from '../../../commands/framework/family';
import { fail, wrongArity } from '../../../support/errors';
import { formatSignificant } from '../../../support/numbers/double';
import { HEADER_CURSOR } from '../filter/filter';
import {
  NOT_FOUND,
  readIfFilter,
  readOnlyKey,
  replyWithChunk,
  replyWithDescription,
  replyWithPresence,
} from '../filter/handlers';
import { headerOf } from './codec';
import { BLOOM_FILTER } from './type';

/** In the order of a filter's description. */
const INFO_FIELDS = ['CAPACITY', 'SIZE', 'FILTERS', 'ITEMS', 'EXPANSION'];

export function exists(context: Context): void {
  const filter = readIfFilter(context, BLOOM_FILTER);
  context.reply.boolean(filter?.mayContain(context.args.next()) ?? false);
}

export function mexists(context: Context): void {
  replyWithPresence(context, readIfFilter(context, BLOOM_FILTER));
}

export function card({ args, db, reply }: Context): void {
  reply.integer(db.read(args.next(), BLOOM_FILTER)?.items ?? 0);
}

export function info({ args, db, reply }: Context): void {
  if (args.remaining > 2) fail(wrongArity('bf.info'));
  const description = (db.read(args.next(), BLOOM_FILTER) ?? fail(NOT_FOUND)).describe();
  if (args.done) {
    replyWithDescription(reply, description);
    return;
  }
  const field = description[INFO_FIELDS.indexOf(args.oneOf(INFO_FIELDS, 'Invalid information value'))];
  if (reply.protocol === 3) replyWithDescription(reply, [field]);
  else reply.value([field[1]]);
}

export function debug(context: Context): void {
  const filter = readOnlyKey(context, 'bf.debug', BLOOM_FILTER);
  const layers = filter.layers.map(
    ({ length, bits, hashes, capacity, items, errorRate }) =>
      `bytes:${length} bits:${bits} hashes:${hashes} hashwidth:64 capacity:${capacity} size:${items} ` +
      `ratio:${formatSignificant(errorRate, 6)}`,
  );
  context.reply.bulks([`size:${filter.items}`, ...layers]);
}

export function scandump({ args, db, reply }: Context): void {
  const filter = db.read(args.next(), BLOOM_FILTER) ?? fail(NOT_FOUND);
  const cursor = args.integer('Second argument must be numeric');
  if (cursor === 0) {
    replyWithChunk(reply, HEADER_CURSOR, headerOf(filter));
    return;
  }
  const chunk = filter.chunkAfter(cursor);
  replyWithChunk(reply, chunk === undefined ? 0 : cursor + chunk.length, chunk ?? '');
}
