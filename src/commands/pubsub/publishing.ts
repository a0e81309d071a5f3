import type { Flag } from '../../engine/command';
import { keyAt } from '../../engine/key-specs';
import { family } from '../framework/family';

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
    run({ args, db, engine, journal, reply }) {
      reply.integer(engine.pubSub.publish(args.text(), args.next()));
      journal.relay(db.number, args);
    },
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
    run({ args, db, engine, journal, reply }) {
      reply.integer(engine.pubSub.publishToShard(args.text(), args.next()));
      journal.relay(db.number, args);
    },
  },
]);
