import type { Flag } from '../../engine/command';
import { keysFrom } from '../../engine/key-specs';
import { Transaction } from '../../engine/transaction';
import { fail } from '../../support/errors';
import { family } from '../framework/family';

const CONTROL: readonly Flag[] = ['noscript', 'loading', 'stale', 'fast', 'allow_busy'];

const RULES_CHANGED =
  'NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC call. ' +
  'This command is no longer allowed for the following reason:';
const DENIED_ACTIONS = {
  command: 'execute the command or subcommand',
  key: 'touch the specified keys',
  channel: 'access one of the channels used as arguments',
};

export const transactionCommands = family('transactions', [
  {
    name: 'multi',
    arity: 1,
    flags: [...CONTROL, 'not_queued'],
    since: '1.2.0',
    syntax: '',
    summary: 'Starts queueing commands for EXEC.',
    run({ client, reply }) {
      if (client.transaction !== undefined) fail('ERR MULTI calls can not be nested');
      client.transaction = new Transaction();
      reply.ok();
    },
  },
  {
    name: 'exec',
    arity: 1,
    flags: ['noscript', 'loading', 'stale', 'skip_slowlog', 'not_queued'],
    since: '1.2.0',
    syntax: '',
    summary: 'Runs the queued commands as one, unless a watched key has changed.',
    run({ engine, client, reply }) {
      const { queue, spoiled } = client.transaction ?? fail('ERR EXEC without MULTI');
      const watchesHold = engine.watches.hold(client);
      engine.watches.release(client);
      try {
        if (spoiled) fail('EXECABORT Transaction discarded because of previous errors.');
        if (!watchesHold) return reply.nullArray();
        reply.array(queue.length);
        for (const { command, args } of queue) {
          const denial = engine.access.check(client, command, args);
          if (denial === undefined) engine.dispatcher.run(client, command, args);
          else
            engine.dispatcher.replyWithError(
              client,
              `${RULES_CHANGED} no permission to ${DENIED_ACTIONS[denial.reason]}`,
            );
        }
      } finally {
        client.transaction = undefined;
      }
    },
  },
  {
    name: 'discard',
    arity: 1,
    flags: [...CONTROL, 'not_queued'],
    since: '2.0.0',
    syntax: '',
    summary: 'Drops the queued commands and all watches.',
    run({ engine, client, reply }) {
      if (client.transaction === undefined) fail('ERR DISCARD without MULTI');
      engine.clients.endTransaction(client);
      reply.ok();
    },
  },
  {
    name: 'watch',
    arity: -2,
    flags: [...CONTROL, 'not_queued'],
    keys: [keysFrom(1, 'RO')],
    since: '2.2.0',
    syntax: 'key [key ...]',
    summary: 'Makes the next EXEC do nothing if any of these keys changes first.',
    run({ engine, client, args, reply }) {
      if (client.transaction !== undefined) fail('ERR WATCH inside MULTI is not allowed');
      while (!args.done) engine.watches.watch(client, args.next());
      reply.ok();
    },
  },
  {
    name: 'unwatch',
    arity: 1,
    flags: CONTROL,
    since: '2.2.0',
    syntax: '',
    summary: 'Drops all watches.',
    run({ engine, client, reply }) {
      engine.watches.release(client);
      reply.ok();
    },
  },
]);
