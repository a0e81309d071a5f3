import type { Flag } from '../../engine/command';
import { keyAt } from '../../engine/key-specs';
import { type Context, family } from '../framework/family';

const FLAGS: readonly Flag[] = ['pubsub', 'loading', 'stale', 'fast', 'may_replicate'];

export const publishingCommands = family('pubsub', [
  {
    name: 'publish',
    channels: 'first',
    arity: 3,
    flags: FLAGS,
    since: '2.0.0',
    syntax: 'channel message',
    summary: 'Sends a message to the subscribers of a channel, and counts them.',
    run: (context) => publish(context, false),
  },
  {
    name: 'spublish',
    channels: 'first',
    arity: 3,
    flags: FLAGS,
    keys: [keyAt(1, 'not_key')],
    since: '7.0.0',
    syntax: 'shardchannel message',
    summary: 'Sends a message to the subscribers of a shard channel, and counts them.',
    run: (context) => publish(context, true),
  },
]);

/** The count is of this server's subscribers alone. */
function publish({ args, db, engine: { cluster, pubSub }, journal, reply }: Context, isSharded: boolean): void {
  const channel = args.next();
  const message = args.next();
  const name = channel.toString();
  reply.integer(isSharded ? pubSub.publishToShard(name, message) : pubSub.publish(name, message));
  // A cluster's replicas are among its nodes, and must not hear it twice.
  if (!cluster.broadcast(channel, message, isSharded)) journal.relay(db.number, args);
}
