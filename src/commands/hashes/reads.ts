import { keyAt } from '../../engine/key-specs';
import { HASH } from '../../types/hash/type';
import { sampleRecords } from '../../types/sampling';
import { family } from '../framework/family';
import { RandomPicks } from '../options/random-picks';
import { replyWithScanPage } from '../options/scan';

const WHOLE_HASH = {
  arity: 2,
  flags: ['readonly'],
  keys: [keyAt(1, 'RO access')],
  tips: ['nondeterministic_output_order'],
  since: '2.0.0',
  syntax: 'key',
} as const;

/** Reading the fields of a hash. */
export const hashReadCommands = family('hash', [
  {
    name: 'hget',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '2.0.0',
    syntax: 'key field',
    summary: 'Reads a field of a hash.',
    run({ args, db, reply }) {
      reply.bulk(db.read(args.next(), HASH)?.get(args.next()));
    },
  },
  {
    name: 'hmget',
    arity: -3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '2.0.0',
    syntax: 'key field [field ...]',
    summary: 'Reads several fields of a hash.',
    run({ args, db, reply }) {
      const hash = db.read(args.next(), HASH);
      reply.array(args.remaining);
      while (!args.done) {
        const field = args.next();
        reply.bulk(hash?.get(field));
      }
    },
  },
  {
    name: 'hexists',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '2.0.0',
    syntax: 'key field',
    summary: 'Says whether a hash has a field.',
    run({ args, db, reply }) {
      reply.flag(db.read(args.next(), HASH)?.has(args.next()) ?? false);
    },
  },
  {
    name: 'hstrlen',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '3.2.0',
    syntax: 'key field',
    summary: "Gives the length of a field's value.",
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), HASH)?.get(args.next())?.length ?? 0);
    },
  },
  {
    name: 'hlen',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '2.0.0',
    syntax: 'key',
    summary: 'Counts the fields of a hash.',
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), HASH)?.size ?? 0);
    },
  },
  {
    ...WHOLE_HASH,
    name: 'hgetall',
    summary: 'Gives every field of a hash, with its value.',
    run({ args, db, reply }) {
      const hash = db.read(args.next(), HASH);
      reply.map(hash?.size ?? 0);
      hash?.forEach((field, value) => {
        reply.bulk(field);
        reply.bulk(value);
      });
    },
  },
  {
    ...WHOLE_HASH,
    name: 'hkeys',
    summary: 'Gives the name of every field of a hash.',
    run({ args, db, reply }) {
      const hash = db.read(args.next(), HASH);
      reply.array(hash?.size ?? 0);
      hash?.forEach((field) => void reply.bulk(field));
    },
  },
  {
    ...WHOLE_HASH,
    name: 'hvals',
    summary: 'Gives every value in a hash.',
    run({ args, db, reply }) {
      const hash = db.read(args.next(), HASH);
      reply.array(hash?.size ?? 0);
      hash?.forEach((_, value) => void reply.bulk(value));
    },
  },
  {
    name: 'hrandfield',
    arity: -2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '6.2.0',
    syntax: 'key [count [WITHVALUES]]',
    summary: 'Gives random fields of a hash. A negative count allows repeats.',
    run({ args, db, environment: { random }, reply }) {
      const key = args.next();
      const picks = args.done ? undefined : new RandomPicks(args, 'WITHVALUES');
      const hash = db.read(key, HASH);
      picks?.begin(reply, hash?.size ?? 0);
      if (hash === undefined) {
        if (picks === undefined) reply.null();
        return;
      }
      sampleRecords(hash.records, hash.width, picks?.count ?? -1, random, (page, at) => {
        if (picks?.paired) reply.pair();
        reply.bulk(page.read(at));
        if (picks?.paired) reply.bulk(page.read(page.next(at)));
      });
    },
  },
  {
    name: 'hscan',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '2.8.0',
    syntax: 'key cursor [MATCH pattern] [COUNT count] [NOVALUES]',
    summary: 'Gives the fields of a hash a page at a time.',
    run(context) {
      replyWithScanPage(context, 'hscan', HASH, (hash, cursor, options, page) =>
        hash.scan(cursor, options.count, (field, value) => {
          if (!options.matches(field)) return;
          page.add(field);
          if (!options.noValues) page.add(value);
        }),
      );
    },
  },
]);
