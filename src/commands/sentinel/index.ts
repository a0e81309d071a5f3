import type { Family } from '../../engine/command-table';
import { formatAddress } from '../../support/address';
import { fail } from '../../support/errors';
import { aclCommands } from '../acl';
import { clientFamilies } from '../client';
import { commandCommands } from '../command';
import { connectionCommands, greet } from '../connection';
import type { Context } from '../framework/family';
import { infoCommands } from '../info';
import { clients, stats } from '../info/activity';
import { compound, type Fields } from '../info/fields';
import { cpu, server } from '../info/instance';
import { report, type Section } from '../info/report';
import { persistenceCommands } from '../persistence';
import { pubSubFamilies } from '../pubsub';
import { roleCommands } from '../replication/roles';
import { sentinelSubcommands } from './subcommands';
import type { SentinelView } from './view';

type Handler = (context: Context) => void;

const UNCHANGED = [
  ...['acl', 'auth', 'client', 'command', 'ping', 'shutdown'],
  ...['subscribe', 'unsubscribe', 'psubscribe', 'punsubscribe'],
];

/** All that a sentinel answers to: SENTINEL, and a few of a server's commands, some with handlers of its own. */
export function sentinelFamilies(view: SentinelView): Family[] {
  const handlers = ownHandlers(view);
  const borrowed = [
    ...[aclCommands, commandCommands, connectionCommands, infoCommands, persistenceCommands, roleCommands],
    ...[...clientFamilies, ...pubSubFamilies],
  ].map(({ group, declarations }) => ({
    group,
    declarations: declarations.flatMap((declaration) => {
      const run = handlers.get(declaration.name);
      if (run !== undefined) return { ...declaration, run };
      return UNCHANGED.includes(declaration.name.split('|')[0]) ? declaration : [];
    }),
  }));
  return [...borrowed, { group: 'sentinel', declarations: sentinelSubcommands(view) }];
}

function ownHandlers(view: SentinelView): Map<string, Handler> {
  const sections: Section[] = [
    { title: 'Server', fields: (context) => ({ ...server(context), redis_mode: 'sentinel' }) },
    { title: 'Clients', fields: clients },
    { title: 'Stats', fields: stats },
    { title: 'CPU', fields: cpu },
    { title: 'Sentinel', fields: () => describeWatch(view) },
  ];
  return new Map<string, Handler>([
    ['hello', (context) => context.reply.value({ ...greet(context), mode: 'sentinel', modules: [] })],
    // Unlike a server's, it is a plain string in RESP3 too.
    ['info', (context) => context.reply.bulk(report(context, context.args.restAsText(), sections))],
    ['role', ({ reply }) => reply.value(['sentinel', [view.name]])],
    ['publish', acceptHello],
  ]);
}

/** A group is closed to other sentinels, so their greetings are dropped. */
function acceptHello({ args, reply }: Context): void {
  if (args.text() !== '__sentinel__:hello') fail('ERR Only HELLO messages are accepted by Sentinel instances.');
  reply.integer(1);
}

function describeWatch({ name, primary, replicas, peers, agreedDownSince }: SentinelView): Fields {
  return {
    sentinel_masters: 1,
    sentinel_tilt: 0,
    sentinel_tilt_since_seconds: -1,
    sentinel_total_tilt: 0,
    sentinel_running_scripts: 0,
    sentinel_scripts_queue_length: 0,
    sentinel_simulate_failure_flags: 0,
    master0: compound({
      name,
      status: agreedDownSince !== undefined ? 'odown' : primary.downSince !== undefined ? 'sdown' : 'ok',
      address: formatAddress(primary.host, primary.port),
      slaves: replicas.length,
      sentinels: peers.length + 1,
    }),
  };
}
