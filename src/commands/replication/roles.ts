import { fail } from '../../support/errors';
import type { Context } from '../framework/context';
import { family } from '../framework/family';

const REPLICAOF = {
  arity: 3,
  flags: ['admin', 'noscript', 'stale', 'no_async_loading'],
  syntax: '<host port | NO ONE>',
  run: replicaOf,
} as const;

/** Making the server a replica or a primary. */
export const roleCommands = family('server', [
  {
    ...REPLICAOF,
    name: 'replicaof',
    since: '5.0.0',
    summary: "Takes another server's data and follows its changes, or stops.",
  },
  { ...REPLICAOF, name: 'slaveof', since: '1.0.0', summary: 'The older name of REPLICAOF.' },
  {
    name: 'role',
    arity: 1,
    flags: ['noscript', 'loading', 'stale', 'fast'],
    categories: ['admin', 'dangerous'],
    since: '2.8.12',
    syntax: '',
    summary: 'Says whether this is a primary or a replica, and how far each link has got.',
    run({ reply, services }) {
      const { linkToPrimary, primary } = services.replication;
      if (linkToPrimary === undefined) {
        const online = primary.replicas.filter(({ state }) => state === 'online');
        reply.value([
          'master',
          primary.offset,
          online.map(({ host, port, offset }) => [host, port, offset].map(String)),
        ]);
      } else {
        const { host, port, state, position } = linkToPrimary;
        reply.value(['slave', host, port, state, state === 'connected' && position ? position.offset : -1]);
      }
    },
  },
]);

function replicaOf({ args, engine, reply, services: { replication } }: Context): void {
  if (engine.cluster.isEnabled) fail('ERR REPLICAOF not allowed in cluster mode.');
  if (replication.failover.isUnderWay) fail('ERR REPLICAOF not allowed while failing over.');
  const name = args.next();
  if (name.is('NO') && args.take('ONE')) {
    replication.detach();
    reply.ok();
    return;
  }
  const host = name.toString();
  const port = args.integerBetween(0, 65_535, 'ERR Invalid master port');
  if (!/^[!-~]+$/.test(host)) fail('ERR Invalid master host');
  const { linkToPrimary } = replication;
  const isFollowed = linkToPrimary?.port === port && linkToPrimary.host.toLowerCase() === host.toLowerCase();
  if (!isFollowed) replication.follow(host, port);
  reply.status(isFollowed ? 'OK Already connected to specified master' : 'OK');
}
