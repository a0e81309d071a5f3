import type { Client } from '../../engine/client';
import { describeClient } from '../../engine/describe-client';
import { excerpt, fail, SYNTAX_ERROR } from '../../support/errors';
import type { Context } from '../framework/context';
import { family, ON_EVERY_NODE } from '../framework/family';
import { helpFor } from '../framework/help';
import { parseTypeFilter } from './filters';
import { FLAGS } from './flags';
import { checkLabel } from './labels';

/** Naming and inspecting connections. */
export const identityCommands = family('connection', [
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
