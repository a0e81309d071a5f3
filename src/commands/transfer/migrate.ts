import { type KeyPosition, keyAt, keysAfter } from '../../engine/key-specs';
import { dumpValue } from '../../persistence/rdb/payload';
import type { Args } from '../../protocol/args';
import { Peer, type PeerReply } from '../../replication/peer';
import { Bytes } from '../../support/bytes';
import { fail, NOT_AN_INTEGER, SYNTAX_ERROR } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import { type Context, family } from '../framework/family';
import { fromDeadline } from '../options/expiry';

const USE = ['RW', 'access', 'delete'];
const FIRST_OPTION = 6;
const DEFAULT_TIMEOUT_MS = 1000;
const CANNOT_CONNECT = 'IOERR error or timeout connecting to the client';
const CANNOT_READ = 'IOERR error or timeout reading to target instance';
const DEMOTED = 'ERR This node became a replica during MIGRATE, so its shard still has the keys';

interface Migration {
  readonly host: string;
  readonly port: number;
  readonly timeout: number;
  /** The commands that come before the keys. */
  readonly opening: readonly string[][];
  readonly keys: readonly Bytes[];
  readonly copy: boolean;
  readonly replace: boolean;
}

export const migrateCommands = family('generic', [
  {
    name: 'migrate',
    arity: -6,
    flags: ['write'],
    keys: [keyAt(3, 'RW access delete'), keysAfter('KEYS', -2, 'RW access delete incomplete', { last: -1 })],
    findKeys,
    categories: ['keyspace', 'dangerous'],
    tips: ['nondeterministic_output'],
    since: '2.6.0',
    syntax:
      'host port key destination-db timeout [COPY] [REPLACE] [AUTH password | AUTH2 username password] ' +
      '[KEYS key [key ...]]',
    summary: 'Moves or copies keys to another server, while other writes wait.',
    secrets: (words) => words.map((word, at) => (isSecret(words, at) ? undefined : word)),
    run(context) {
      const { args, reply } = context;
      const migration = parseMigration(args);
      const restores = migration.keys.flatMap((key) => restoreCommand(context, key, migration.replace));
      if (restores.length === 0) return reply.status('NOKEY');
      if (!context.mayBlock) fail("ERR MIGRATE can't wait for another server inside a transaction or a script");
      context.block({ timeout: 0, isUninterruptible: true });
      void migrate(context, migration, restores);
    },
  },
]);

/** Redis stops altogether for this. Holding back the writes is as safe, and keeps the event loop turning. */
async function migrate(
  { client, db, engine, reply }: Context,
  migration: Migration,
  restores: string[][],
): Promise<void> {
  const pause = engine.pauses.begin('WRITE');
  const { error: refusal, restored } = await send(migration, restores);
  await engine.work.whenIdle();
  // After a failover the keys are the new primary's to move, and deleting them here would part this node from it.
  const isDemoted = engine.cluster.myself?.primary !== undefined;
  const error = isDemoted ? DEMOTED : refusal;
  if (!migration.copy && !isDemoted) {
    for (const key of restored) if (db.delete(Bytes.of(key))) engine.journal.recordIn(db.number, ['DEL', key]);
  }
  client.hasUnloggedWrites = true;
  engine.blocking.finish(client, () =>
    error === undefined ? reply.ok() : engine.dispatcher.replyWithError(client, error),
  );
  engine.pauses.end(pause);
  engine.work.finish();
}

async function send(migration: Migration, restores: string[][]): Promise<{ error?: string; restored: string[] }> {
  const { host, port, timeout, opening } = migration;
  const refusal = (replies: PeerReply[]): string | undefined => {
    const first = replies.find((reply) => reply instanceof Error);
    return first && `ERR Target instance replied with error: ${first.message}`;
  };
  if (!(port > 0 && port < 2 ** 16)) return { error: CANNOT_CONNECT, restored: [] };
  const peer = new Peer({ host, port }, timeout);
  const restored: string[] = [];
  const restore = async (words: string[]): Promise<PeerReply> => {
    const reply = await peer.call(words);
    if (!(reply instanceof Error)) restored.push(words[1]);
    return reply;
  };
  try {
    const error = refusal(await Promise.all(opening.map((words) => peer.call(words))));
    return { error: error ?? refusal(await Promise.all(restores.map(restore))), restored };
  } catch {
    return { error: peer.isConnected ? CANNOT_READ : CANNOT_CONNECT, restored };
  } finally {
    peer.close();
  }
}

function restoreCommand({ db, engine, now }: Context, key: Bytes, replace: boolean): string[][] {
  const entry = db.findForRead(key);
  if (entry === undefined) return [];
  const { deadline } = entry;
  // To RESTORE, no time left means no deadline.
  const ttl = deadline === undefined ? 0 : fromDeadline(deadline, 'PX', now) || 1;
  const payload = dumpValue(entry.value);
  // A node takes a key of a slot that it is still importing only if it is asked.
  const name = engine.cluster.isEnabled ? 'RESTORE-ASKING' : 'RESTORE';
  return [[name, key, ttl, payload, ...(replace ? ['REPLACE'] : [])].map(String)];
}

function parseMigration(args: Args): Migration {
  const [host, port, key, database, timeout] = args.rest(5);
  const opening: string[][] = [];
  let keys = [key];
  let copy = false;
  let replace = false;
  while (!args.done) {
    const option = args.oneOf(['COPY', 'REPLACE', 'AUTH', 'AUTH2', 'KEYS'], SYNTAX_ERROR);
    if (option === 'COPY') copy = true;
    else if (option === 'REPLACE') replace = true;
    else if (option !== 'KEYS') opening[0] = ['AUTH', ...args.rest(option === 'AUTH' ? 1 : 2).map(String)];
    else if (key.length === 0) keys = args.rest();
    else fail('ERR When using MIGRATE KEYS option, the key argument must be set to the empty string');
  }
  const [milliseconds, index] = [timeout, database].map((word) => Number(parseInt64(word) ?? fail(NOT_AN_INTEGER)));
  opening.push(['SELECT', String(index)]);
  const address = { host: host.toString(), port: Number.parseInt(port.toString(), 10) };
  return { ...address, timeout: milliseconds > 0 ? milliseconds : DEFAULT_TIMEOUT_MS, opening, keys, copy, replace };
}

function findKeys({ words, count }: Args): KeyPosition[] {
  for (let at = FIRST_OPTION; at < count; at++) {
    if (words[at].is('AUTH') || words[at].is('AUTH2')) at += words[at].is('AUTH') ? 1 : 2;
    else if (words[at].is('KEYS') && words[3].length > 0) return [];
    else if (words[at].is('KEYS'))
      return Array.from({ length: count - at - 1 }, (_, n) => ({ index: at + 1 + n, flags: USE }));
  }
  return [{ index: 3, flags: USE }];
}

function isSecret(words: readonly string[], at: number): boolean {
  return at > FIRST_OPTION && (/^auth2?$/i.test(words[at - 1]) || /^auth2$/i.test(words[at - 2]));
}
