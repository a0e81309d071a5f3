import { keyAt } from '../../engine/key-specs';
import type { Bytes } from '../../support/bytes';
import { fail, wrongArity } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import { HASH } from '../../types/hash/type';
import { type Context, family } from '../framework/family';
import { EXPIRY_SYNTAX, TIME_UNITS } from '../options/expiry';
import {
  commitExpired,
  commitPersisted,
  expireFields,
  FIELDS_SYNTAX,
  FIELDS_TWICE,
  FREE_ORDER,
  NO_FIELDS,
  parseFieldDeadline,
  parseFields,
  takeFields,
  unknownArgument,
} from './field-options';

interface Batch {
  /** For HSETEX, each field is followed by its value. */
  words: Bytes[] | undefined;
  /** A deadline, or the keyword that stands in for one. */
  lifetime: number | 'PERSIST' | 'KEEPTTL' | undefined;
  condition: 'FNX' | 'FXX' | undefined;
}

/** A deadline that has always passed. */
const AT_ONCE = 0;

/** Redis 8's commands that read or write fields and settle their fate in one step. */
export const hashBatchCommands = family('hash', [
  {
    name: 'hgetdel',
    arity: -5,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access delete')],
    since: '8.0.0',
    syntax: `key ${FIELDS_SYNTAX}`,
    summary: 'Removes fields from a hash and returns their values.',
    run(context) {
      const { args, db, environment, reply } = context;
      const key = args.next();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const fields = parseFields(args);
      reply.array(fields.length);
      const removed = fields.filter((field) => {
        reply.bulk(hash.get(field));
        return hash.delete(field);
      });
      commitExpired(context, key, hash, removed, AT_ONCE);
    },
  },
  {
    name: 'hgetex',
    arity: -5,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW access update')],
    since: '8.0.0',
    syntax: `key [${EXPIRY_SYNTAX} | PERSIST] ${FIELDS_SYNTAX}`,
    summary: 'Reads fields of a hash and changes their expiry.',
    run(context) {
      const { args, db, environment, reply } = context;
      const key = args.next();
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const { words: fields, lifetime } = context.release.has(FREE_ORDER)
        ? parseBatch(context, 'hgetex')
        : parseOrderedRead(context);
      reply.bulks(fields.map((field) => hash.get(field)));
      const present = fields.filter((field) => hash.has(field));
      if (typeof lifetime === 'number') return expireFields(context, key, hash, present, lifetime);
      const persisted = present.filter((field) => lifetime === 'PERSIST' && hash.persist(field));
      commitPersisted(context, key, hash, persisted);
    },
  },
  {
    name: 'hsetex',
    arity: -6,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '8.0.0',
    syntax: `key [FNX | FXX] [${EXPIRY_SYNTAX} | KEEPTTL] FIELDS numfields field value [field value ...]`,
    summary: 'Stores fields in a hash, with a shared condition and expiry.',
    run(context) {
      const { args, db, environment, journal, reply } = context;
      const key = args.next();
      const { words, lifetime, condition } = parseBatch(context, 'hsetex');
      const hash = db.edit(key, HASH) ?? environment.create(HASH);
      const fields = words.filter((_, at) => at % 2 === 0);
      const allowed = !condition || fields.every((field) => hash.has(field) === (condition === 'FXX'));
      reply.flag(allowed);
      if (!allowed) return;
      journal.record('HSET', key, words);
      for (const [at, field] of fields.entries()) {
        hash.set(field, words[2 * at + 1]);
        const kept = lifetime === 'KEEPTTL' ? hash.deadlineOf(field) : undefined;
        if (kept === undefined) hash.persist(field);
        else journal.record('HPEXPIREAT', key, kept, 'FIELDS', 1, field);
      }
      db.commitFields(key, hash, 'hset', fields);
      if (typeof lifetime === 'number') expireFields(context, key, hash, fields, lifetime);
    },
  },
]);

/** HGETEX as it first was, with one option at most. */
function parseOrderedRead(context: Context): Pick<Batch, 'lifetime'> & { words: Bytes[] } {
  const option = context.args.takeOneOf(['PERSIST', ...TIME_UNITS]);
  const lifetime =
    option === undefined || option === 'PERSIST' ? option : parseFieldDeadline(context, option, 'hgetex');
  return { lifetime, words: parseFields(context.args) };
}

function parseBatch(context: Context, name: 'hgetex' | 'hsetex'): Batch & { words: Bytes[] } {
  const { args } = context;
  const keyword = name === 'hgetex' ? 'PERSIST' : 'KEEPTTL';
  const conditions = name === 'hgetex' ? [] : (['FNX', 'FXX'] as const);
  const batch: Batch = { words: undefined, lifetime: undefined, condition: undefined };
  while (!args.done) {
    const option = args.takeOneOf(['FIELDS', keyword, ...TIME_UNITS, ...conditions]) ?? unknownArgument(args);
    if (option === 'FIELDS') {
      if (batch.words !== undefined) fail(FIELDS_TWICE);
      batch.words = parseWords(context, name);
    } else if (option === 'FNX' || option === 'FXX') {
      if (batch.condition !== undefined) fail('ERR Only one of FXX or FNX arguments can be specified');
      batch.condition = option;
    } else if (batch.lifetime !== undefined) {
      fail(`ERR Only one of EX, PX, EXAT, PXAT or ${keyword} arguments can be specified`);
    } else if (option === 'PERSIST' || option === 'KEEPTTL') {
      batch.lifetime = option;
    } else {
      batch.lifetime = args.done ? fail('ERR missing expire time') : parseFieldDeadline(context, option, name);
    }
  }
  return { ...batch, words: batch.words ?? fail(NO_FIELDS) };
}

function parseWords({ args, release }: Context, name: 'hgetex' | 'hsetex'): Bytes[] {
  const width = name === 'hgetex' ? 1 : 2;
  const badCount = 'ERR invalid number of fields';
  if (args.done) fail(wrongArity(name));
  if (release.has(FREE_ORDER)) return takeFields(args, width, badCount);
  return args.integerBetween(1, INT64_MAX, badCount) * width === args.remaining ? args.rest() : fail(wrongArity(name));
}
