import { INT64_MAX } from '../../config/kinds';
import { fail } from '../../support/errors';
import type { Context } from '../framework/context';
import { family } from '../framework/family';
import { parseTimeoutMilliseconds } from '../options/blocking';

const WAIT = {
  flags: ['blocking'],
  categories: ['connection'],
  tips: ['request_policy:all_shards', 'response_policy:agg_min'],
} as const;
const WAIT_ON_REPLICA =
  'ERR WAIT cannot be used with replica instances. Please also note that since Redis 4.0 if a replica is configured ' +
  'to be writable (which is not the default) writes to replicas are just local and are not propagated.';
const WAITAOF_ON_REPLICA =
  'ERR WAITAOF cannot be used with replica instances. Please also note that writes to replicas are just local and ' +
  'are not propagated.';
const WAITAOF_WITHOUT_LOG = 'ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled.';

/** Waiting until a connection's writes are safe. */
export const waitCommands = family('generic', [
  {
    ...WAIT,
    name: 'wait',
    arity: 3,
    since: '3.0.0',
    syntax: 'numreplicas timeout',
    summary: "Waits until enough replicas have this connection's writes, and counts those that do.",
    run(context) {
      const { args, client, now, reply, services } = context;
      if (services.replication.linkToPrimary !== undefined) fail(WAIT_ON_REPLICA);
      const wanted = args.integer();
      const timeout = parseTimeoutMilliseconds(args.next(), now);
      const count = (): number => services.replication.acknowledgements.count(client, 'offset');
      answerWhen(
        context,
        timeout,
        () => count() >= wanted,
        () => reply.integer(count()),
      );
    },
  },
  {
    ...WAIT,
    name: 'waitaof',
    arity: 4,
    since: '7.2.0',
    syntax: 'numlocal numreplicas timeout',
    summary: "Waits until this connection's writes are synced to append-only files, here and on replicas.",
    run(context) {
      const { args, client, engine, now, reply } = context;
      const { persistence, replication } = context.services;
      const wantsLocal = args.integerBetween(0, 1) === 1;
      const wanted = args.integerBetween(0, INT64_MAX, 'ERR value is out of range, must be positive');
      const timeout = parseTimeoutMilliseconds(args.next(), now);
      if (replication.linkToPrimary !== undefined) fail(WAITAOF_ON_REPLICA);
      const lacksLog = (): boolean => wantsLocal && !engine.config.get('appendonly');
      if (lacksLog()) fail(WAITAOF_WITHOUT_LOG);
      let isLocal = persistence.aof.isSynced;
      const count = (): number => replication.acknowledgements.count(client, 'syncedOffset');
      const isEnough = (): boolean => {
        if (lacksLog()) return true;
        // Rather than wait for the next periodic sync, it asks for one.
        if (wantsLocal) isLocal ||= persistence.aof.trySync();
        return (isLocal || !wantsLocal) && count() >= wanted;
      };
      answerWhen(context, timeout, isEnough, () => {
        if (lacksLog()) reply.error(WAITAOF_WITHOUT_LOG);
        else reply.value([Number(isLocal), count()]);
      });
    },
  },
]);

function answerWhen(context: Context, timeout: number, isEnough: () => boolean, answer: () => void): void {
  const { acknowledgements } = context.services.replication;
  if (isEnough() || !context.mayBlock) answer();
  else context.block(acknowledgements.wait(context.client, timeout, isEnough, answer));
}
