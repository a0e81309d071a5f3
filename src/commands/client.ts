import type { Client } from '../engine/client';
import type { Flag } from '../engine/command';
import { excerpt, fail, NOT_AN_INTEGER, SYNTAX_ERROR } from '../support/errors';
import { parseInt64 } from '../support/int64';
import { describeClient } from './client/describe';
import { parseKillFilters, parseTypeFilter } from './client/filters';
import { checkLabel } from './client/labels';
import { type Context, family } from './family';
import { badSubcommand, helpFor } from './help';

const FLAGS: readonly Flag[] = ['noscript', 'loading', 'stale'];
const ON_EVERY_NODE = ['request_policy:all_nodes', 'response_policy:all_succeeded'];

/** Naming, inspecting and closing connections. */
export const clientCommands = family('connection', [
  {
    name: 'client|id',
    arity: 2,
    flags: FLAGS,
    since: '5.0.0',
    syntax: '',
    summary: "Returns this connection's id.",
    run({ client, reply }) {
      reply.integer(client.id);
    },
  },
  {
    name: 'client|setname',
    arity: 3,
    flags: FLAGS,
    tips: ON_EVERY_NODE,
    since: '2.6.9',
    syntax: 'connection-name',
    summary: 'Names this connection.',
    run({ args, client, reply }) {
      client.name = checkLabel(args.text());
      reply.ok();
    },
  },
  {
    name: 'client|getname',
    arity: 2,
    flags: FLAGS,
    since: '2.6.9',
    syntax: '',
    summary: "Returns this connection's name.",
    run({ client, reply }) {
      reply.bulk(client.name || undefined);
    },
  },
  {
    name: 'client|setinfo',
    arity: 4,
    flags: FLAGS,
    tips: ON_EVERY_NODE,
    since: '7.2.0',
    syntax: '<LIB-NAME libname | LIB-VER libver>',
    summary: 'Records which client library this connection uses.',
    run({ args, client, reply }) {
      const attribute = args.next();
      if (attribute.is('LIB-NAME')) client.libraryName = checkLabel(args.text(), attribute.toString());
      else if (attribute.is('LIB-VER')) client.libraryVersion = checkLabel(args.text(), attribute.toString());
      else fail(`ERR Unrecognized option '${excerpt(attribute)}'`);
      reply.ok();
    },
  },
  {
    name: 'client|info',
    arity: 2,
    flags: FLAGS,
    tips: ['nondeterministic_output'],
    since: '6.2.0',
    syntax: '',
    summary: 'Describes this connection.',
    run({ client, engine, reply }) {
      reply.verbatim(describeClient(engine, client));
    },
  },
  {
    name: 'client|list',
    arity: -2,
    flags: ['admin', ...FLAGS],
    tips: ['nondeterministic_output'],
    since: '2.4.0',
    syntax: '[TYPE <NORMAL | MASTER | REPLICA | PUBSUB> | ID client-id [client-id ...]]',
    summary: 'Describes connections, one to a line.',
    run(context) {
      const lines = clientsToList(context).map((client) => describeClient(context.engine, client));
      context.reply.verbatim(lines.join(''));
    },
  },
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
  helpFor('client', '5.0.0'),
]);

function clientsToList({ args, engine: { clients } }: Context): Client[] {
  if (args.done) return [...clients.values()];
  if (args.remaining === 2 && args.take('TYPE')) return [...clients.values()].filter(parseTypeFilter(args));
  if (args.remaining < 2 || !args.take('ID')) fail(SYNTAX_ERROR);
  const listed: Client[] = [];
  while (!args.done) {
    const client = clients.get(args.integer('ERR Invalid client ID'));
    if (client !== undefined) listed.push(client);
  }
  return listed;
}

function kill({ client: caller, engine }: Context, matches: (client: Client) => boolean): number {
  const victims = [...engine.clients.values()].filter(matches);
  for (const victim of victims) {
    // The caller is still owed this command's reply.
    if (victim === caller) victim.closing = true;
    else victim.link.destroy();
  }
  return victims.length;
}
