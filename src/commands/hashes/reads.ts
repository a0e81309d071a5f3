import { keyAt } from '../../engine/key-specs';
import { HASH } from '../../types/hash/type';
import { family } from '../framework/family';
import { RandomPicks } from '../options/random-picks';
import { replyWithScan } from '../options/scan';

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
      reply.bulk(db.read(args.next(), HASH)?.get(args.text()));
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
      reply.bulks(args.restAsText().map((field) => hash?.get(field)));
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
      reply.flag(db.read(args.next(), HASH)?.get(args.text()) !== undefined);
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
      reply.integer(db.read(args.next(), HASH)?.get(args.text())?.length ?? 0);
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
      reply.bulks(db.read(args.next(), HASH)?.columns().fields ?? []);
    },
  },
  {
    ...WHOLE_HASH,
    name: 'hvals',
    summary: 'Gives every value in a hash.',
    run({ args, db, reply }) {
      reply.bulks(db.read(args.next(), HASH)?.columns().values ?? []);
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
      const { fields, values } = db.read(key, HASH)?.columns() ?? { fields: [], values: [] };
      if (picks === undefined) return reply.bulk(fields[random.below(fields.length)]);
      picks.reply(reply, fields.length, random, (position) => {
        reply.bulk(fields[position]);
        if (picks.paired) reply.bulk(values[position]);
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
      replyWithScan(context, 'hscan', HASH, (hash, cursor, options, found) =>
        hash.scan(cursor, options.count, (field, value) => {
          if (!options.matches(field)) return;
          found.push(field);
          if (!options.noValues) found.push(value);
        }),
      );
    },
  },
]);
