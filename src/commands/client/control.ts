import type { Client } from '../../engine/client';
import { fail, NOT_AN_INTEGER } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import type { Context } from '../framework/context';
import { family } from '../framework/family';
import { badSubcommand } from '../framework/help';
import { parseTimeoutMilliseconds } from '../options/blocking';
import { parseKillFilters } from './filters';
import { FLAGS } from './flags';

/** Closing, silencing and holding up connections. */
export const controlCommands = family('connection', [
  {
    name: 'client|kill',
    arity: -3,
    flags: ['admin', ...FLAGS],
    since: '2.4.0',
    syntax:
      '<ip:port | [ID client-id] [TYPE <NORMAL | MASTER | REPLICA | PUBSUB>] [USER username] [ADDR ip:port] ' +
      '[LADDR ip:port] [SKIPME <YES | NO>] [MAXAGE seconds]>',
    summary: 'Closes the connection from an address, or all that pass the filters.',
    run(context) {
      const { args, reply } = context;
      if (args.remaining > 1) {
        reply.integer(kill(context, parseKillFilters(context)));
        return;
      }
      const address = args.text();
      if (kill(context, ({ link }) => link.address === address) === 0) fail('ERR No such client');
      reply.ok();
    },
  },
  {
    name: 'client|reply',
    arity: 3,
    flags: FLAGS,
    since: '3.2.0',
    syntax: '<ON | OFF | SKIP>',
    summary: 'Turns replies off or on, or drops the next one.',
    run({ args, client, reply }) {
      const mode = args.oneOf(['ON', 'OFF', 'SKIP']);
      if (mode !== 'SKIP') client.replies = mode === 'ON' ? 'on' : 'off';
      else if (client.replies !== 'off') client.replies = 'skip-next';
      reply.ok();
    },
  },
  {
    name: 'client|unblock',
    arity: -3,
    flags: ['admin', ...FLAGS],
    since: '5.0.0',
    syntax: 'client-id [TIMEOUT | ERROR]',
    summary: "Ends another connection's blocking command, as a timeout or with an error.",
    run({ args, engine, reply }) {
      if (args.remaining > 2) fail(badSubcommand(args));
      const [id, reason] = args.rest();
      if (reason && !reason.is('TIMEOUT') && !reason.is('ERROR')) {
        fail('ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR');
      }
      const target = engine.clients.get(Number(parseInt64(id) ?? fail(NOT_AN_INTEGER)));
      const error = reason?.is('ERROR') ? 'UNBLOCKED client unblocked via CLIENT UNBLOCK' : undefined;
      reply.flag(target !== undefined && engine.blocking.interrupt(target, error));
    },
  },
  {
    name: 'client|pause',
    arity: -3,
    flags: ['admin', ...FLAGS],
    since: '3.0.0',
    syntax: 'timeout [WRITE | ALL]',
    summary: 'Holds up all commands, or all writes, for some milliseconds. Meanwhile nothing expires or is evicted.',
    run({ args, engine, reply }) {
      if (args.remaining > 2) fail(badSubcommand(args));
      const timeout = args.next();
      const scope = args.done ? 'ALL' : args.oneOf(['WRITE', 'ALL'], 'ERR CLIENT PAUSE mode must be WRITE or ALL');
      engine.pauses.beginTimed(scope, parseTimeoutMilliseconds(timeout, engine.clock.now));
      reply.ok();
    },
  },
  {
    name: 'client|unpause',
    arity: 2,
    flags: ['admin', ...FLAGS],
    since: '6.2.0',
    syntax: '',
    summary: 'Ends a pause early.',
    run({ engine, reply }) {
      engine.pauses.endTimed();
      reply.ok();
    },
  },
  {
    name: 'client|no-evict',
    arity: 3,
    flags: ['admin', ...FLAGS],
    since: '7.0.0',
    syntax: '<ON | OFF>',
    summary: 'Exempts this connection from maxmemory-clients.',
    run({ args, client, reply }) {
      client.isNeverEvicted = args.oneOf(['ON', 'OFF']) === 'ON';
      reply.ok();
    },
  },
  {
    name: 'client|no-touch',
    arity: 3,
    flags: FLAGS,
    since: '7.2.0',
    syntax: '<ON | OFF>',
    summary: "Keeps this connection's commands, other than TOUCH, from counting as uses of their keys.",
    run({ args, client, reply }) {
      client.leavesKeysUntouched = args.oneOf(['ON', 'OFF']) === 'ON';
      reply.ok();
    },
  },
]);

function kill({ engine }: Context, matches: (client: Client) => boolean): number {
  const victims = [...engine.clients.values()].filter(matches);
  for (const victim of victims) victim.hangUp();
  return victims.length;
}
