import { keyAt, keysFrom } from '../../engine/key-specs';
import { Args } from '../../protocol/args';
import { Bytes, NO_BYTES } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import type { Release } from '../../support/release';
import { BIT_OPERATIONS, combineBitmaps, countBits, findBit, getBit, setBit } from '../../types/bitmap';
import { family } from '../framework/family';
import { parseBitOffset } from './offsets';

const NEED_TWO_SOURCES = ['DIFF', 'DIFF1', 'ANDOR'];
const RECENT_OPERATIONS = [...NEED_TWO_SOURCES, 'ONE'];

/** Inclusive, and counted from the end if negative. */
interface Range {
  readonly start: Int64;
  readonly end: Int64;
  readonly bitsPerUnit: number;
}

const WHOLE: Range = { start: 0, end: -1, bitsPerUnit: 8 };

/** Strings as arrays of bits. */
export const bitCommands = family('bitmap', [
  {
    name: 'setbit',
    arity: 4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW access update')],
    since: '2.2.0',
    syntax: 'key offset value',
    summary: 'Sets one bit of a string, and returns what it was.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const offset = parseBitOffset(context);
      const bit = args.integerBetween(0, 1, 'ERR bit is not an integer or out of range');
      const oldLength = db.peekString(key)?.length ?? 0;
      const bytes = db.editString(key, Math.floor(offset / 8) + 1).view();
      const old = getBit(bytes, offset);
      setBit(bytes, offset, bit);
      if (old !== bit || bytes.length > oldLength) db.changed(key, 'setbit');
      reply.integer(old);
    },
  },
  {
    name: 'getbit',
    arity: 3,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO access')],
    since: '2.2.0',
    syntax: 'key offset',
    summary: 'Reads one bit of a string.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const offset = parseBitOffset(context);
      reply.integer(getBit(db.readString(key)?.view() ?? NO_BYTES, offset));
    },
  },
  {
    name: 'bitcount',
    arity: -2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '2.6.0',
    syntax: 'key [start end [BYTE | BIT]]',
    summary: 'Counts the bits that are set.',
    run({ args, db, release, reply }) {
      const key = args.next();
      if (args.remaining === 1 || args.remaining > longestRange(release)) fail(SYNTAX_ERROR);
      const range = args.done ? WHOLE : { start: args.int64(), end: args.int64(), bitsPerUnit: parseUnit(args) };
      const bytes = db.readString(key)?.view() ?? NO_BYTES;
      const isBackwards = range.start < 0 && range.end < range.start;
      reply.integer(isBackwards ? 0 : countBits(bytes, ...bitsOf(range, bytes)));
    },
  },
  {
    name: 'bitpos',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '2.8.7',
    syntax: 'key bit [start [end [BYTE | BIT]]]',
    summary: 'Finds the first bit that is set, or clear.',
    run({ args, db, release, reply }) {
      const key = args.next();
      const bit = args.integer();
      if (bit !== 0 && bit !== 1) fail('ERR The bit argument must be 1 or 0.');
      if (args.remaining > longestRange(release)) fail(SYNTAX_ERROR);
      const start = args.done ? 0 : args.int64();
      const endWord = args.done ? undefined : new Args([args.next()]);
      const range = { start, bitsPerUnit: parseUnit(args), end: endWord?.int64() ?? -1 };
      const bytes = db.readString(key)?.view();
      if (bytes === undefined) return reply.integer(bit === 1 ? -1 : 0);
      const [from, to] = bitsOf(range, bytes);
      const found = findBit(bytes, bit, from, to);
      // With no end given, the string counts as followed by zeros.
      reply.integer(found < 0 && bit === 0 && endWord === undefined && from < to ? to : found);
    },
  },
  {
    name: 'bitop',
    arity: -4,
    flags: ['write', 'denyoom'],
    keys: [keyAt(2, 'OW update'), keysFrom(3, 'RO access')],
    since: '2.6.0',
    syntax: `<${BIT_OPERATIONS.join(' | ')}> destkey key [key ...]`,
    summary: 'Combines strings bit by bit, stores the result and gives its length.',
    run({ args, db, journal, release, reply }) {
      const operation = args.oneOf(BIT_OPERATIONS);
      const isRecent = RECENT_OPERATIONS.includes(operation);
      if (isRecent && !release.has('8.2')) fail(SYNTAX_ERROR);
      const destination = args.next();
      if (operation === 'NOT' && args.remaining > 1) fail('ERR BITOP NOT must be called with a single source key.');
      const needsTwo = NEED_TWO_SOURCES.includes(operation);
      if (needsTwo && args.remaining < 2) fail(`ERR BITOP ${operation} must be called with at least two source keys.`);
      const sources = args.rest().map((key) => db.readString(key)?.view() ?? NO_BYTES);
      const result = new Bytes(combineBitmaps(operation, sources));
      reply.integer(result.length);
      if (result.length === 0) {
        if (db.delete(destination)) journal.record('DEL', destination);
        return;
      }
      db.set(destination, result, 'set');
      if (isRecent) journal.record('SET', destination, result);
    },
  },
]);

/** In words: a start, an end and, from 7.0, a unit. */
function longestRange(release: Release): number {
  return release.has('7.0') ? 3 : 2;
}

function parseUnit(args: Args): number {
  return args.done || args.oneOf(['BYTE', 'BIT']) === 'BYTE' ? 8 : 1;
}

function bitsOf({ start, end, bitsPerUnit }: Range, bytes: Buffer): [from: number, to: number] {
  const length = (bytes.length * 8) / bitsPerUnit;
  const [first, last] = [start, end].map((at) => Math.max(0, Number(at) + (at < 0 ? length : 0)));
  return [first * bitsPerUnit, Math.min(last + 1, length) * bitsPerUnit];
}
