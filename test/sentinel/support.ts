import { Redis, type RedisOptions } from 'ioredis';
import { onTestFinished } from 'vitest';
import { createSentinel, type SentinelOptions } from '../../src';

export const DOWN_AFTER = 5000;

/** For one test: a group named `app` whose clock is frozen. */
export async function startGroup(options: SentinelOptions = {}) {
  const group = await createSentinel({ name: 'app', downAfterMilliseconds: DOWN_AFTER, ...options });
  onTestFinished(() => group.close());
  group.clock.freeze();
  return group;
}

export function connect(options: RedisOptions) {
  const redis = new Redis({ maxRetriesPerRequest: null, retryStrategy: () => 5, ...options });
  redis.on('error', () => {});
  onTestFinished(() => redis.disconnect());
  return redis;
}

/** Gives a function that resolves to the events published since it was last called. */
export async function listenTo({ host, port }: { host: string; port: number }) {
  const redis = connect({ host, port });
  const events: string[] = [];
  redis.on('pmessage', (_pattern, channel, text) => events.push(`${channel} ${text}`));
  await redis.psubscribe('*');
  return async () => {
    await redis.ping();
    return events.splice(0);
  };
}

export const namesOf = (events: string[]) => events.map((event) => event.split(' ')[0]);

export function fieldsOf(reply: unknown): Record<string, string> {
  const words = reply as string[];
  return Object.fromEntries(words.flatMap((word, at) => (at % 2 === 0 ? [[word, words[at + 1]]] : [])));
}
