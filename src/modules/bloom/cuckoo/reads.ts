import type { Context } from '../../../commands/framework/family';
import { fail } from '../../../support/errors';
import { HEADER_CURSOR } from '../filter/filter';
import {
  INVALID_POSITION,
  NOT_FOUND,
  readIfFilter,
  readOnlyKey,
  replyWithChunk,
  replyWithDescription,
  replyWithPresence,
} from '../filter/handlers';
import { headerOf } from './codec';
import { CUCKOO_FILTER } from './type';

export function exists(context: Context): void {
  const filter = readIfFilter(context, CUCKOO_FILTER);
  context.reply.boolean(filter?.mayContain(context.args.next()) ?? false);
}

export function mexists(context: Context): void {
  replyWithPresence(context, readIfFilter(context, CUCKOO_FILTER));
}

export function count(context: Context): void {
  const filter = readIfFilter(context, CUCKOO_FILTER);
  context.reply.integer(filter?.count(context.args.next()) ?? 0);
}

export function info({ args, db, reply }: Context): void {
  replyWithDescription(reply, (db.read(args.next(), CUCKOO_FILTER) ?? fail(NOT_FOUND)).describe());
}

export function debug(context: Context): void {
  const { shape, items, deletions, size } = readOnlyKey(context, 'cf.debug', CUCKOO_FILTER);
  context.reply.bulk(
    `bktsize:${shape.bucketSize} buckets:${shape.buckets} items:${items} deletes:${deletions} filters:${size} ` +
      `max_iterations:${shape.maxIterations} expansion:${shape.expansion}`,
  );
}

/** A filter with no items has no chunks, not even a header. */
export function scandump({ args, db, reply }: Context): void {
  const key = args.next();
  const cursor = args.integer(INVALID_POSITION);
  if (cursor < 0) fail(INVALID_POSITION);
  const filter = db.read(key, CUCKOO_FILTER) ?? fail(NOT_FOUND);
  if (cursor === 0 && filter.items > 0) {
    replyWithChunk(reply, HEADER_CURSOR, headerOf(filter));
    return;
  }
  const chunk = filter.items > 0 ? filter.chunkAfter(cursor) : undefined;
  replyWithChunk(reply, chunk === undefined ? 0 : cursor + chunk.length, chunk);
}
