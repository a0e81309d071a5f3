/** What the handlers of Bloom and cuckoo filters share. */

import type { Context } from '../../../commands/framework/family';
import type { Args } from '../../../protocol/args';
import type { Reply } from '../../../protocol/reply';
import { RdbError } from '../../../rdb/format';
import type { Bytes } from '../../../support/bytes';
import { fail, wrongArity } from '../../../support/errors';
import type { CollectionType } from '../../../types/collection';
import { type Description, type Filter, HEADER_CURSOR } from './filter';
import { TOO_LARGE } from './slab';

export const NOT_FOUND = 'ERR not found';
export const ALREADY_EXISTS = 'ERR item exists';
export const INVALID_POSITION = 'Invalid position';
export const UNKNOWN_ARGUMENT = 'Unknown argument received';
export const TOO_LARGE_TO_CREATE = `ERR Insufficient memory to create filter: ${TOO_LARGE}`;

/** For the commands that ask about items, to which a key of another type is the same as none. */
export function readIfFilter<View extends Filter>({ args, db }: Context, type: CollectionType<View>): View | undefined {
  const value = db.readValue(args.next());
  return value !== undefined && 'type' in value && value.type === type ? (value as View) : undefined;
}

/** For the DEBUG commands, which declare no arity. */
export function readOnlyKey<View extends Filter>(context: Context, name: string, type: CollectionType<View>): View {
  const { args, db } = context;
  if (args.remaining !== 1) fail(wrongArity(name));
  return db.read(args.next(), type) ?? fail(NOT_FOUND);
}

/** Answers for each of the remaining arguments. */
export function replyWithPresence({ args, reply }: Context, filter: Filter | undefined): void {
  reply.array(args.remaining);
  while (!args.done) {
    const item = args.next();
    reply.boolean(filter?.mayContain(item) ?? false);
  }
}

export function replyWithDescription(reply: Reply, description: Description): void {
  reply.map(description.length);
  for (const [name, value] of description) {
    reply.fixedStatus(name);
    reply.value(value);
  }
}

export function replyWithChunk(reply: Reply, cursor: number, chunk: Bytes | string | undefined): void {
  reply.array(2);
  reply.integer(cursor);
  reply.bulk(chunk);
}

/** BF.INSERT and CF.INSERT know an option by its first letters alone. */
export function initialsOf(word: Bytes): string {
  return word.slice(0, Math.min(word.length, 3)).toString().toLowerCase();
}

/**
 * A new filter's shape can depend on settings, which a replica or a restarted server may not share. So they are sent
 * its header, and the request only if that has items to add.
 */
export function recordCreation({ args, journal }: Context, command: string, header: Bytes, hasItems: boolean): void {
  journal.record(command, args.words[1], HEADER_CURSOR, header);
  if (hasItems) journal.record(args.words.slice(0, args.count));
}

/** Ends a write. Redis publishes no event for any write to a filter. */
export function commit({ db }: Context, key: Bytes, filter: Filter): void {
  db.commit(key, filter, 'modified', 1);
}

/** A new filter that a reader has filled in from a header, which it refuses with RdbError. */
export function createFromHeader<View extends Filter>(
  { environment }: Context,
  type: CollectionType<View>,
  read: (filter: View) => void,
  error: string,
): View {
  const filter = environment.create(type);
  try {
    read(filter);
  } catch (cause) {
    if (!(cause instanceof RdbError)) throw cause;
    fail(error);
  }
  return filter;
}

/** Where a keyword first comes among the remaining arguments, or -1. RESERVE ignores the words that it doesn't know. */
export function positionOf({ words, position, count }: Args, keyword: string): number {
  return words.findIndex((word, index) => index >= position && index < count && word.is(keyword));
}
