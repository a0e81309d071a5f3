import { keyAt, keysFrom } from '../../engine/key-specs';
import { Bytes } from '../../support/bytes';
import { excerpt, fail } from '../../support/errors';
import { HyperLogLog } from '../../types/hyperloglog/hyperloglog';
import { estimate, observe, REGISTERS } from '../../types/hyperloglog/registers';
import { MAX_SHORT_ZEROS, visitRuns } from '../../types/hyperloglog/sparse';
import { type Context, family } from '../framework/family';

/** Six times the standard error. */
const SELF_TEST_TOLERANCE = (6 * 1.04) / Math.sqrt(REGISTERS);
const SELF_TEST_ELEMENTS = 100_000;
/** The greatest double that is a 64-bit integer. Only forged registers estimate more. */
const MAX_COUNT = 2 ** 63 - 1024;

/** Estimating how many different elements there have been. */
export const sketchCommands = family('hyperloglog', [
  {
    name: 'pfadd',
    arity: -2,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW insert')],
    since: '2.8.9',
    syntax: 'key [element [element ...]]',
    summary: 'Adds elements to a HyperLogLog, and says whether it changed.',
    run(context) {
      const { args, reply } = context;
      const key = args.next();
      const stored = openStored(context, key);
      const sketch = new HyperLogLog(stored);
      const limit = maxSparseBytes(context);
      let changed = stored === undefined;
      while (!args.done) {
        const { index, rank } = observe(args.next());
        if (sketch.raise(index, rank, limit)) changed = true;
      }
      if (changed) storeChanged(context, key, sketch);
      reply.flag(changed);
    },
  },
  {
    name: 'pfcount',
    arity: -2,
    flags: ['readonly', 'may_replicate'],
    keys: [keysFrom(1, 'RW access')],
    since: '2.8.9',
    syntax: 'key [key ...]',
    summary: 'Estimates how many different elements were added to these HyperLogLogs.',
    run(context) {
      const { args, db, reply } = context;
      if (args.remaining > 1) return reply.integer(estimate(unionOf(context, args.rest()).registers));
      const key = args.next();
      const sketch = new HyperLogLog(db.readString(key)?.view());
      reply.integer(sketch.cachedCount ?? recount(context, key));
    },
  },
  {
    name: 'pfmerge',
    arity: -2,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW access insert'), keysFrom(2, 'RO access')],
    since: '2.8.9',
    syntax: 'destkey [sourcekey [sourcekey ...]]',
    summary: 'Adds other HyperLogLogs to one.',
    run(context) {
      const { args, reply } = context;
      const keys = args.rest();
      const { registers, hasDense } = unionOf(context, keys);
      const sketch = new HyperLogLog(openStored(context, keys[0]));
      if (hasDense) sketch.makeDense();
      const limit = maxSparseBytes(context);
      registers.forEach((rank, index) => {
        if (rank > 0) sketch.raise(index, rank, limit);
      });
      storeChanged(context, keys[0], sketch);
      reply.ok();
    },
  },
  {
    name: 'pfdebug',
    arity: 3,
    flags: ['write', 'denyoom', 'admin'],
    keys: [keyAt(2, 'RW access')],
    since: '2.8.9',
    syntax: 'subcommand key',
    summary: "Shows a HyperLogLog's insides: GETREG, DECODE, ENCODING or TODENSE.",
    run(context) {
      const { args, db, reply } = context;
      const [word, key] = args.rest();
      const sketch = new HyperLogLog(openStored(context, key) ?? fail('ERR The specified key does not exist'));
      const { isDense } = sketch;
      if (word.is('ENCODING')) return reply.status(isDense ? 'dense' : 'sparse');
      if (word.is('DECODE')) {
        return reply.bulk(isDense ? fail('ERR HLL encoding is not sparse') : describeRuns(sketch.runs));
      }
      if (!word.is('GETREG') && !word.is('TODENSE')) fail(`ERR Unknown PFDEBUG subcommand '${excerpt(word)}'`);
      sketch.makeDense();
      store(context, key, sketch);
      if (!isDense) db.changedQuietly();
      reply.value(word.is('TODENSE') ? Number(!isDense) : [...sketch.mergeInto(new Uint8Array(REGISTERS))]);
    },
  },
  {
    name: 'pfselftest',
    arity: 1,
    flags: ['admin'],
    since: '2.8.9',
    syntax: '',
    summary: 'Checks that HyperLogLogs count accurately.',
    run(context) {
      const sketch = new HyperLogLog(undefined);
      const salt = context.environment.random.int32();
      for (let added = 1; added <= SELF_TEST_ELEMENTS; added++) {
        const { index, rank } = observe(Bytes.of(`${salt}:${added}`));
        sketch.raise(index, rank, maxSparseBytes(context));
        if (!Number.isInteger(Math.log10(added))) continue;
        const error = Math.abs(estimate(sketch.mergeInto(new Uint8Array(REGISTERS))) - added);
        if (error > Math.ceil(added * SELF_TEST_TOLERANCE))
          fail(`TESTFAILED Too big error. card:${added} abserr:${error}`);
      }
      context.reply.ok();
    },
  },
]);

function maxSparseBytes({ engine }: Context): number {
  return Number(engine.config.get('hll-sparse-max-bytes'));
}

function unionOf({ db }: Context, keys: readonly Bytes[]): { registers: Uint8Array; hasDense: boolean } {
  const union = { registers: new Uint8Array(REGISTERS), hasDense: false };
  for (const key of keys) {
    const sketch = new HyperLogLog(db.readString(key)?.view());
    sketch.mergeInto(union.registers);
    union.hasDense ||= sketch.isDense;
  }
  return union;
}

/** The key's string, to change in place. */
function openStored({ db }: Context, key: Bytes): Buffer | undefined {
  return db.findForWrite(key)?.string().view();
}

/** Counts a sketch afresh, and keeps the count in its header. */
function recount(context: Context, key: Bytes): bigint {
  const { args, db, journal } = context;
  const sketch = new HyperLogLog(openStored(context, key));
  const count = BigInt(Math.min(estimate(sketch.mergeInto(new Uint8Array(REGISTERS))), MAX_COUNT));
  sketch.cachedCount = count;
  // The count is among the string's bytes, so copies of the data need it too.
  db.changedQuietly();
  journal.recordIn(db.number, args.toStrings());
  return count;
}

function store({ db }: Context, key: Bytes, sketch: HyperLogLog): void {
  if (sketch.changesInPlace) return;
  db.put(key, new Bytes(sketch.toBuffer()), 'keep');
  // Redis reports a sketch as `raw`, however short.
  db.editString(key, 0);
}

function storeChanged(context: Context, key: Bytes, sketch: HyperLogLog): void {
  sketch.cachedCount = undefined;
  store(context, key, sketch);
  context.db.changed(key, 'pfadd');
}

function describeRuns(runs: Buffer): string {
  const words: string[] = [];
  visitRuns(runs, (rank, length) => {
    words.push(rank > 0 ? `v:${rank},${length}` : `${length > MAX_SHORT_ZEROS ? 'Z' : 'z'}:${length}`);
  });
  return words.join(' ');
}
