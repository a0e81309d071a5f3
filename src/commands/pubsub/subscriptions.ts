import type { Flag } from '../../engine/command';
import { keysFrom } from '../../engine/key-specs';
import { confirmation } from '../../engine/pubsub';
import { fail } from '../../support/errors';
import { checkGlob } from '../../support/glob';
import { type Context, family } from '../framework/family';

type Kind = 'channels' | 'patterns' | 'shardChannels';

const FLAGS: readonly Flag[] = ['pubsub', 'noscript', 'loading', 'stale', 'while_subscribed'];
const TAKES_MEMORY = { flags: [...FLAGS, 'denyoom'], formerly: { before: '8.8', flags: FLAGS } } as const;
const PREFIXES = { channels: '', patterns: 'p', shardChannels: 's' } as const;

/** These commands have no reply of their own: they confirm each name with a push. */
export const subscriptionCommands = family('pubsub', [
  {
    name: 'subscribe',
    channels: 'all',
    arity: -2,
    ...TAKES_MEMORY,
    since: '2.0.0',
    syntax: 'channel [channel ...]',
    summary: 'Listens to channels.',
    run: (context) => subscribe(context, 'channels'),
  },
  {
    name: 'unsubscribe',
    arity: -1,
    flags: FLAGS,
    since: '2.0.0',
    syntax: '[channel [channel ...]]',
    summary: 'Stops listening to these channels, or to all.',
    run: (context) => unsubscribe(context, 'channels'),
  },
  {
    name: 'psubscribe',
    channels: 'patterns',
    arity: -2,
    ...TAKES_MEMORY,
    since: '2.0.0',
    syntax: 'pattern [pattern ...]',
    summary: 'Listens to every channel that matches a pattern.',
    run: (context) => subscribe(context, 'patterns'),
  },
  {
    name: 'punsubscribe',
    arity: -1,
    flags: FLAGS,
    since: '2.0.0',
    syntax: '[pattern [pattern ...]]',
    summary: 'Stops listening to these patterns, or to all.',
    run: (context) => unsubscribe(context, 'patterns'),
  },
  {
    name: 'ssubscribe',
    channels: 'all',
    arity: -2,
    ...TAKES_MEMORY,
    keys: [keysFrom(1, 'not_key')],
    since: '7.0.0',
    syntax: 'shardchannel [shardchannel ...]',
    summary: 'Listens to shard channels.',
    run(context) {
      if (!context.mayBlock) fail("ERR SSUBSCRIBE isn't allowed for a DENY BLOCKING client");
      subscribe(context, 'shardChannels');
    },
  },
  {
    name: 'sunsubscribe',
    arity: -1,
    flags: FLAGS,
    keys: [keysFrom(1, 'not_key')],
    since: '7.0.0',
    syntax: '[shardchannel [shardchannel ...]]',
    summary: 'Stops listening to these shard channels, or to all.',
    run: (context) => unsubscribe(context, 'shardChannels'),
  },
]);

function subscribe(context: Context, kind: Kind): void {
  const { args, client, engine } = context;
  const names = args.restAsText();
  for (const name of kind === 'patterns' ? names.map(checkGlob) : names) {
    engine.pubSub[kind].add(client, name);
    confirm(context, kind, 'subscribe', name);
  }
}

function unsubscribe(context: Context, kind: Kind): void {
  const { args, client, engine } = context;
  const names = args.done ? engine.pubSub[kind].namesOf(client) : args.restAsText();
  for (const name of names) {
    engine.pubSub[kind].delete(client, name);
    confirm(context, kind, 'unsubscribe', name);
  }
  if (names.length === 0) confirm(context, kind, 'unsubscribe', undefined);
}

function confirm({ client, engine }: Context, kind: Kind, action: string, name: string | undefined): void {
  // Channels and patterns are counted together, and shard channels apart.
  const shardCount = engine.pubSub.shardChannels.countOf(client);
  const count = kind === 'shardChannels' ? shardCount : client.subscriptions - shardCount;
  client.pushAsReply(confirmation(PREFIXES[kind] + action, name, count));
}
