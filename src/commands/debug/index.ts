import { refusalForShortage } from '../../engine/capacity';
import { LOADING } from '../../engine/conditions';
import { dumpValue } from '../../persistence/rdb/payload';
import { Bytes } from '../../support/bytes';
import { LATEST_TIME } from '../../support/clock';
import { fail, messageOf, NO_SUCH_KEY, NOT_IN_TRANSACTION } from '../../support/errors';
import { Fingerprint } from '../../support/fingerprint';
import { type Context, family } from '../framework/family';
import { badSubcommand } from '../framework/help';
import { digestEntry, digestOf } from './digest';
import { SAMPLE_TYPES, writeSample } from './protocol';

/** A payload's type byte, version and checksum. */
const PAYLOAD_OVERHEAD = 11;

/** Redis doesn't list these as subcommands, so clients and ACL rules know only DEBUG itself. */
interface Action {
  readonly syntax: string;
  readonly summary: string;
  /** The least and the most arguments. */
  readonly takes: readonly [number, number];
  run(context: Context): void;
}

const ACTIONS: Readonly<Record<string, Action>> = {
  CLOCK: {
    syntax: '<ADVANCE milliseconds | SET unix-time-milliseconds | FREEZE | RESUME>',
    summary: "Moves, stops or restarts the server's clock.",
    takes: [1, 2],
    run({ args, client, engine: { clock }, now, reply }) {
      const action = args.oneOf(['ADVANCE', 'SET', 'FREEZE', 'RESUME']);
      const takesTime = action === 'ADVANCE' || action === 'SET';
      const milliseconds = takesTime ? args.integerBetween(0, LATEST_TIME - (action === 'SET' ? 0 : now)) : 0;
      args.end();
      if (client.transaction !== undefined) fail(NOT_IN_TRANSACTION);
      if (action === 'ADVANCE') clock.advance(milliseconds);
      else if (action === 'SET') clock.set(milliseconds);
      else if (action === 'FREEZE') clock.freeze();
      else clock.resume();
      reply.ok();
    },
  },
  DIGEST: {
    syntax: '',
    summary: 'Gives a fingerprint of all the data.',
    takes: [0, 0],
    run: ({ engine, reply }) => reply.status(digestOf(engine.keyspace).toString()),
  },
  'DIGEST-VALUE': {
    syntax: '[key ...]',
    summary: 'Gives a fingerprint of each value.',
    takes: [0, Number.POSITIVE_INFINITY],
    run({ args, db, reply }) {
      reply.array(args.remaining);
      while (!args.done) {
        const entry = db.peek(args.next());
        reply.status(String(entry === undefined ? new Fingerprint() : digestEntry(entry)));
      }
    },
  },
  ERROR: {
    syntax: 'text',
    summary: 'Replies with the text as an error.',
    takes: [1, 1],
    // The command has done its job, so no statistic counts a failure.
    run: ({ args, reply }) => reply.untrimmedError(args.text()),
  },
  LOADAOF: {
    syntax: '',
    summary: 'Replaces the data with that of the append-only file.',
    takes: [0, 0],
    run(context) {
      const { engine, services } = context;
      reloading(context, 'AOF files', () => {
        services.persistence.aof.reload();
        // A log that is off may hold anything, so replicas have to start again.
        if (!engine.config.get('appendonly')) services.server.dataReplaced();
      });
    },
  },
  OBJECT: {
    syntax: 'key',
    summary: 'Describes how a value is stored, even an overdue one.',
    takes: [1, 1],
    run({ args, db, engine, now, reply }) {
      const { value, accessedAt, address, encoding } = db.peekEvenOverdue(args.next()) ?? fail(NO_SUCH_KEY);
      const length = dumpValue(value, engine.config.get('rdbcompression')).length - PAYLOAD_OVERHEAD;
      const accessed = Math.floor(accessedAt / 1000);
      reply.status(
        `Value at:${address} refcount:1 encoding:${encoding} serializedlength:${length} ` +
          `lru:${accessed % 2 ** 24} lru_seconds_idle:${Math.floor(now / 1000) - accessed}`,
      );
    },
  },
  POPULATE: {
    syntax: 'count [prefix [size]]',
    summary: 'Makes the keys prefix:0, prefix:1 and so on, where they are missing.',
    takes: [1, 3],
    run({ args, db, engine, reply }) {
      const count = args.integerBetween(0, 2 ** 30, 'ERR value is out of range, must be positive');
      const prefix = args.done ? 'key' : args.text();
      const size = args.done ? 0 : args.integerBetween(0, engine.config.get('proto-max-bulk-len'));
      for (let index = 0; index < count && engine.keyspace.makeRoom(); index++) {
        const refusal = refusalForShortage(engine, 0);
        if (refusal !== undefined) fail(refusal);
        const key = Bytes.of(`${prefix}:${index}`);
        const value = size === 0 ? `value:${index}` : `value:${index}`.slice(0, size).padEnd(size, '\0');
        if (db.peek(key) !== undefined) continue;
        db.set(key, Bytes.of(value), 'set');
        engine.journal.recordIn(db.number, ['SET', key.toString(), value]);
      }
      reply.ok();
    },
  },
  PROTOCOL: {
    syntax: `<${SAMPLE_TYPES.join(' | ')}>`,
    summary: 'Replies with a sample of that RESP type.',
    takes: [1, 1],
    run: writeSample,
  },
  RELOAD: {
    syntax: '[NOSAVE] [NOFLUSH] [MERGE]',
    summary: 'Saves the dump and loads it again.',
    takes: [0, 3],
    run(context) {
      const { args, services } = context;
      const { dump } = services.persistence;
      const options = new Set<string>();
      while (!args.done) {
        options.add(
          args.oneOf(
            ['MERGE', 'NOFLUSH', 'NOSAVE'],
            'ERR DEBUG RELOAD only supports the MERGE, NOFLUSH and NOSAVE options.',
          ),
        );
      }
      reloading(context, 'RDB dump', () => {
        if (!options.has('NOSAVE')) dump.save();
        if (options.has('NOFLUSH')) dump.load({ overwrites: options.has('MERGE') });
        else dump.reload();
        if (options.has('NOSAVE')) services.server.dataReplaced();
      });
    },
  },
  'SET-ACTIVE-EXPIRE': {
    syntax: '<0 | 1>',
    summary: 'Stops or resumes the sweep for overdue keys. Lookups still expire them.',
    takes: [1, 1],
    run({ args, engine, reply }) {
      engine.keyspace.expiry.isSwept = args.integer() !== 0;
      reply.ok();
    },
  },
  SLEEP: {
    syntax: 'seconds',
    summary: 'Stops the whole process for a while.',
    takes: [1, 1],
    run({ args, reply }) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(0, args.double() * 1000));
      reply.ok();
    },
  },
  HELP: {
    syntax: '',
    summary: 'Lists these subcommands.',
    takes: [0, 0],
    run({ reply }) {
      const lines = Object.entries(ACTIONS).flatMap(([name, { syntax, summary }]) => [
        `${name} ${syntax}`.trim(),
        `    ${summary}`,
      ]);
      reply.array(lines.length + 1);
      for (const line of ['DEBUG <subcommand> [<arg> [value] [opt] ...]. Subcommands are:', ...lines])
        reply.status(line);
    },
  },
};

export const debugCommands = family('server', [
  {
    name: 'debug',
    arity: -2,
    flags: ['admin', 'noscript', 'loading', 'stale', 'protected'],
    since: '1.0.0',
    syntax: 'subcommand [arg ...]',
    summary: `Tools for tests, behind enable-debug-command: ${Object.keys(ACTIONS).join(', ')}.`,
    run(context) {
      const { args } = context;
      const name = args.keyword();
      const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name] : fail(badSubcommand(args));
      if (args.remaining < action.takes[0] || args.remaining > action.takes[1]) fail(badSubcommand(args));
      action.run(context);
    },
  },
]);

function reloading({ client, engine, reply }: Context, what: string, reload: () => void): void {
  if (client.transaction !== undefined) fail(NOT_IN_TRANSACTION);
  if (engine.conditions.isLoading) fail(LOADING);
  try {
    reload();
  } catch (error) {
    engine.log.error(messageOf(error));
    fail(`ERR Error trying to load the ${what}, check server logs.`);
  }
  reply.ok();
}
