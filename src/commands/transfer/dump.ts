import { keyAt } from '../../engine/key-specs';
import { MAX_FREQUENCY } from '../../keyspace/eviction/frequencies';
import { dumpValue, readDumpedValue } from '../../persistence/rdb/payload';
import type { Args } from '../../protocol/args';
import { fail, NOT_AN_INTEGER, SYNTAX_ERROR } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import { detached } from '../../types/collection';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { invalidExpireTime, toDeadline } from '../options/expiry';

const RESTORE = {
  arity: -4,
  keys: [keyAt(1, 'OW update')],
  categories: ['keyspace', 'dangerous'],
  syntax: 'key ttl serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds] [FREQ frequency]',
  run: restore,
} as const satisfies Partial<CommandDeclaration>;

/** One key's value, in the form that servers pass to each other. */
export const dumpCommands = family('generic', [
  {
    name: 'dump',
    arity: 2,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    tips: ['nondeterministic_output'],
    since: '2.6.0',
    syntax: 'key',
    summary: 'Serialises a value, for RESTORE here or in Redis.',
    run({ args, db, engine, reply }) {
      const value = db.findForRead(args.next())?.value;
      reply.bulk(value && dumpValue(value, engine.config.get('rdbcompression')));
    },
  },
  {
    ...RESTORE,
    name: 'restore',
    flags: ['write', 'denyoom'],
    since: '2.6.0',
    summary: 'Creates a key from a value that DUMP serialised.',
  },
  {
    ...RESTORE,
    name: 'restore-asking',
    flags: ['write', 'denyoom', 'asking'],
    since: '3.0.0',
    summary: "RESTORE, as a cluster node's MIGRATE spells it.",
  },
]);

function restore({ args, db, engine, environment, journal, now, release, reply }: Context): void {
  const [key, ttlWord, payload] = args.rest(3);
  const { replace, isAbsolute, idleSeconds, frequency } = parseOptions(args);
  if (!replace && db.findForWrite(key) !== undefined) fail('BUSYKEY Target key name already exists.');
  const ttl = parseInt64(ttlWord) ?? fail(NOT_AN_INTEGER);
  if (ttl < 0) fail('ERR Invalid TTL value, must be >= 0');
  const value = readDumpedValue(payload, environment, release);
  const deadline =
    ttl === 0 ? undefined : (toDeadline(ttl, isAbsolute ? 'PXAT' : 'PX', now) ?? invalidExpireTime('restore'));
  reply.ok();
  if (deadline !== undefined && db.isPast(deadline)) {
    if (db.delete(key)) journal.record('DEL', key);
    return;
  }
  db.vacate(key);
  // A rewritten log makes keys with RESTORE too, and there the ties between them must last.
  db.put(key, engine.keyspace.expiry.isReplaying ? value : detached(value), deadline).restoreUse(
    idleSeconds,
    frequency,
  );
  db.changed(key, 'restore');
  // The payload may be in a version newer than the value needs, which Redis 7.0 would refuse.
  if (journal.isRecording) journal.record('RESTORE', key, deadline ?? 0, dumpValue(value), 'REPLACE', 'ABSTTL');
}

function parseOptions(args: Args): { replace: boolean; isAbsolute: boolean; idleSeconds?: number; frequency?: number } {
  let replace = false;
  let isAbsolute = false;
  let idleSeconds: number | undefined;
  let frequency: number | undefined;
  while (!args.done) {
    if (args.take('REPLACE')) {
      replace = true;
    } else if (args.take('ABSTTL')) {
      isAbsolute = true;
    } else if (frequency === undefined && args.take('IDLETIME')) {
      idleSeconds = args.integer();
      if (idleSeconds < 0) fail('ERR Invalid IDLETIME value, must be >= 0');
    } else if (idleSeconds === undefined && args.take('FREQ')) {
      frequency = args.integer();
      if (frequency < 0 || frequency > MAX_FREQUENCY) fail('ERR Invalid FREQ value, must be >= 0 and <= 255');
    } else {
      fail(SYNTAX_ERROR);
    }
  }
  return { replace, isAbsolute, idleSeconds, frequency };
}
