import { keyAt, keysFrom } from '../../engine/key-specs';
import { Bytes, NO_BYTES } from '../../support/bytes';
import { fail } from '../../support/errors';
import { type CommonRange, longestCommonSubsequence } from '../../support/lcs';
import { type CommandDeclaration, type Context, family } from '../framework/family';

/** Redis's limit on LCS comes from a table with cells of this size. */
const LCS_CELL_BYTES = 4;

/** Reading and changing parts of strings. */
export const stringEditCommands = family('string', [
  {
    name: 'strlen',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '2.2.0',
    syntax: 'key',
    summary: 'Gives the length of a string.',
    run({ args, db, reply }) {
      reply.integer(db.readString(args.next())?.length ?? 0);
    },
  },
  {
    name: 'append',
    arity: 3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW insert')],
    since: '2.0.0',
    syntax: 'key value',
    summary: 'Adds bytes to the end of a string, creating it if need be.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const suffix = args.next();
      const length = db.peekString(key)?.length;
      if (length !== undefined) return reply.integer(overwrite(context, key, length, suffix, 'append'));
      db.set(key, suffix, 'append');
      reply.integer(suffix.length);
    },
  },
  {
    name: 'setrange',
    arity: 4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW update')],
    since: '2.2.0',
    syntax: 'key offset value',
    summary: 'Overwrites part of a string, padding it with zeros if need be.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const offset = args.integer();
      if (offset < 0) fail('ERR offset is out of range');
      const patch = args.next();
      const length = db.peekString(key)?.length ?? 0;
      reply.integer(patch.length === 0 ? length : overwrite(context, key, offset, patch, 'setrange'));
    },
  },
  readRange('getrange', '2.4.0', 'Reads part of a string. Negative positions count from the end.'),
  readRange('substr', '1.0.0', 'The old name of GETRANGE.'),
  {
    name: 'lcs',
    arity: -3,
    flags: ['readonly'],
    keys: [keysFrom(1, 'RO access', { last: 1 })],
    since: '7.0.0',
    syntax: 'key1 key2 [LEN] [IDX] [MINMATCHLEN min-match-len] [WITHMATCHLEN]',
    summary: 'Finds the longest subsequence that two strings share.',
    run(context) {
      const { args, reply, engine } = context;
      const a = lcsOperand(context);
      const b = lcsOperand(context);
      if (a === undefined || b === undefined) fail('ERR The specified keys must contain string values');
      const wants = { LEN: false, IDX: false, WITHMATCHLEN: false };
      let shortest = 0;
      while (!args.done) {
        if (args.take('MINMATCHLEN')) shortest = args.integer();
        else wants[args.oneOf(['LEN', 'IDX', 'WITHMATCHLEN'])] = true;
      }
      if (wants.LEN && wants.IDX) fail('ERR If you want both the length and indexes, please just use IDX.');
      if ((a.length + 1) * (b.length + 1) * LCS_CELL_BYTES > engine.config.get('proto-max-bulk-len')) {
        fail('ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len');
      }
      const { text, matches } = longestCommonSubsequence(a, b);
      if (wants.LEN) return reply.integer(text.length);
      if (!wants.IDX) return reply.bulk(new Bytes(text));
      reply.value({
        matches: matches
          .filter((match) => lengthOf(match) >= shortest)
          .map((match) => [
            [match.aStart, match.aEnd],
            [match.bStart, match.bEnd],
            ...(wants.WITHMATCHLEN ? [lengthOf(match)] : []),
          ]),
        len: text.length,
      });
    },
  },
]);

/** Returns the string's new length. */
function overwrite(context: Context, key: Bytes, offset: number, patch: Bytes, event: 'append' | 'setrange'): number {
  const { db, engine } = context;
  const end = offset + patch.length;
  if (end > engine.config.get('proto-max-bulk-len'))
    fail('ERR string exceeds maximum allowed size (proto-max-bulk-len)');
  const { buffer, start, length } = db.editString(key, end);
  patch.copyTo(buffer, start + offset);
  db.changed(key, event);
  return length;
}

function readRange(name: string, since: string, summary: string): CommandDeclaration {
  return {
    name,
    arity: 4,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since,
    syntax: 'key start end',
    summary,
    run({ args, db, reply }) {
      const key = args.next();
      const start = args.int64();
      const end = args.int64();
      const value = db.readString(key);
      if (value === undefined || (end < start && start < 0)) return reply.bulk('');
      // Unlike a list's range, an end before the string's start is pulled up to its first byte.
      const [from, to] = [start, end].map((at) => Math.max(0, Number(at) + (at < 0 ? value.length : 0)));
      const stop = Math.min(to + 1, value.length);
      reply.bulk(from < stop ? value.slice(from, stop) : '');
    },
  };
}

/** Undefined for another type. */
function lcsOperand({ args, db }: Context): Buffer | undefined {
  const value = db.readValue(args.next());
  if (value === undefined) return NO_BYTES;
  return value instanceof Bytes ? value.view() : undefined;
}

function lengthOf({ aStart, aEnd }: CommonRange): number {
  return aEnd - aStart + 1;
}
