import type { Flag } from '../../engine/command';
import type { Subscriptions } from '../../engine/pubsub';
import { fail } from '../../support/errors';
import { checkGlob } from '../../support/glob';
import { type Context, family } from '../framework/family';
import { badSubcommand, helpFor } from '../framework/help';

const FLAGS: readonly Flag[] = ['pubsub', 'loading', 'stale'];

export const introspectionCommands = family('pubsub', [
  {
    name: 'pubsub|channels',
    arity: -2,
    flags: FLAGS,
    since: '2.8.0',
    syntax: '[pattern]',
    summary: 'Lists the channels that have subscribers.',
    run: (context) => listNames(context, context.engine.pubSub.channels),
  },
  {
    name: 'pubsub|numsub',
    arity: -2,
    flags: FLAGS,
    since: '2.8.0',
    syntax: '[channel [channel ...]]',
    summary: "Counts each channel's subscribers, leaving patterns aside.",
    run: (context) => countSubscribers(context, context.engine.pubSub.channels),
  },
  {
    name: 'pubsub|numpat',
    arity: 2,
    flags: FLAGS,
    since: '2.8.0',
    syntax: '',
    summary: 'Counts the patterns that have subscribers.',
    run({ engine, reply }) {
      reply.integer(engine.pubSub.patterns.size);
    },
  },
  {
    name: 'pubsub|shardchannels',
    arity: -2,
    flags: FLAGS,
    since: '7.0.0',
    syntax: '[pattern]',
    summary: 'Lists the shard channels that have subscribers.',
    run: (context) => listNames(context, context.engine.pubSub.shardChannels),
  },
  {
    name: 'pubsub|shardnumsub',
    arity: -2,
    flags: FLAGS,
    since: '7.0.0',
    syntax: '[shardchannel [shardchannel ...]]',
    summary: "Counts each shard channel's subscribers.",
    run: (context) => countSubscribers(context, context.engine.pubSub.shardChannels),
  },
  helpFor('pubsub', '6.2.0'),
]);

function listNames({ args, reply }: Context, subscriptions: Subscriptions): void {
  if (args.remaining > 1) fail(badSubcommand(args));
  reply.bulks(subscriptions.names(args.done ? undefined : checkGlob(args.text())));
}

function countSubscribers({ args, reply }: Context, subscriptions: Subscriptions): void {
  // A flat array in RESP3 too.
  reply.value(args.restAsText().flatMap((name) => [name, subscriptions.subscribersOf(name)?.size ?? 0]));
}
