import type { Protocol } from '../protocol/reply';
import { RespWriter } from '../protocol/resp-writer';
import { Bytes } from '../support/bytes';
import { globMatches } from '../support/glob';
import type { Client, Push } from './client';

/** With fewer subscribers, keeping a copy of the encoded message costs more than it saves. */
const WORTH_ENCODING_ONCE = 4;

/** Who has subscribed to which names of one kind: channels, patterns or shard channels. */
export class Subscriptions {
  private readonly clientsByName = new Map<string, Set<Client>>();
  private readonly namesByClient = new Map<Client, Set<string>>();

  /** How many names have a subscriber. */
  get size(): number {
    return this.clientsByName.size;
  }

  entries(): Iterable<[name: string, subscribers: ReadonlySet<Client>]> {
    return this.clientsByName;
  }

  /** The names that have a subscriber, or those of them that match a pattern. */
  names(pattern?: string): string[] {
    return [...this.clientsByName.keys()].filter((name) => pattern === undefined || channelMatches(pattern, name));
  }

  subscribersOf(name: string): ReadonlySet<Client> | undefined {
    return this.clientsByName.get(name);
  }

  namesOf(client: Client): string[] {
    return [...(this.namesByClient.get(client) ?? [])];
  }

  countOf(client: Client): number {
    return this.namesByClient.get(client)?.size ?? 0;
  }

  add(client: Client, name: string): void {
    if (this.namesByClient.get(client)?.has(name)) return;
    link(this.clientsByName, name, client);
    link(this.namesByClient, client, name);
    client.subscriptions++;
  }

  delete(client: Client, name: string): void {
    if (!this.namesByClient.get(client)?.has(name)) return;
    unlink(this.clientsByName, name, client);
    unlink(this.namesByClient, client, name);
    client.subscriptions--;
  }
}

/** Carries messages to subscribers. Shard channels are a namespace of their own, which patterns don't see. */
export class PubSub {
  readonly channels = new Subscriptions();
  readonly patterns = new Subscriptions();
  readonly shardChannels = new Subscriptions();

  /** Whether `publish` could reach anyone. */
  get hasAudience(): boolean {
    return this.channels.size > 0 || this.patterns.size > 0;
  }

  /** Returns the number of deliveries: a client gets one for each subscription that matches. */
  publish(channel: string, message: Bytes | string): number {
    if (!this.hasAudience) return 0;
    const text = message.toString();
    let deliveries = deliver(this.channels.subscribersOf(channel), ['message', channel, text]);
    for (const [pattern, subscribers] of this.patterns.entries()) {
      if (channelMatches(pattern, channel)) deliveries += deliver(subscribers, ['pmessage', pattern, channel, text]);
    }
    return deliveries;
  }

  publishToShard(channel: string, message: Bytes): number {
    return deliver(this.shardChannels.subscribersOf(channel), ['smessage', channel, message.toString()]);
  }

  /** Unsubscribes everyone from a shard channel, and tells them as if they had asked. */
  closeShardChannel(channel: string): void {
    const { shardChannels } = this;
    for (const client of [...(shardChannels.subscribersOf(channel) ?? [])]) {
      shardChannels.delete(client, channel);
      client.push(confirmation('sunsubscribe', channel, shardChannels.countOf(client)));
    }
  }

  /** Ends all of a client's subscriptions, and tells it nothing. */
  release(client: Client): void {
    if (client.subscriptions === 0) return;
    for (const kind of [this.channels, this.patterns, this.shardChannels]) {
      for (const name of kind.namesOf(client)) kind.delete(client, name);
    }
  }
}

/** Tells a client that a subscription has begun or ended, and how many it now has. */
export function confirmation(action: string, name: string | undefined, count: number): Push {
  return (reply) => {
    reply.push(3);
    reply.bulk(action);
    reply.bulk(name);
    reply.integer(count);
  };
}

function deliver(subscribers: ReadonlySet<Client> | undefined, words: readonly string[]): number {
  if (subscribers === undefined) return 0;
  const message: Push = (reply) => {
    reply.push(words.length);
    for (const word of words) reply.bulk(word);
  };
  const push = subscribers.size < WORTH_ENCODING_ONCE ? message : encodedOnce(message);
  for (const client of subscribers) client.push(push);
  return subscribers.size;
}

/** Encodes a push once for each protocol, and copies those bytes to every other socket. */
function encodedOnce(push: Push): Push {
  const encoded: Partial<Record<Protocol, Bytes>> = {};
  return (reply) => {
    if (!(reply instanceof RespWriter)) return push(reply);
    const known = encoded[reply.protocol];
    if (known !== undefined) return reply.rawBytes(known);
    const start = reply.length;
    push(reply);
    encoded[reply.protocol] = new Bytes(reply.buffer, start, reply.length).clone();
  };
}

/** No pattern matches the empty channel name, although `KEYS *` does match the empty key. */
function channelMatches(pattern: string, channel: string): boolean {
  return channel === '' ? pattern === '' : globMatches(pattern, channel);
}

function link<From, To>(links: Map<From, Set<To>>, from: From, to: To): void {
  links.set(from, (links.get(from) ?? new Set<To>()).add(to));
}

function unlink<From, To>(links: Map<From, Set<To>>, from: From, to: To): void {
  const targets = links.get(from);
  if (targets?.delete(to) && targets.size === 0) links.delete(from);
}
