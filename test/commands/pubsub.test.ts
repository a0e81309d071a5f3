import { once } from 'node:events';
import { describe, expect, it, vi } from 'vitest';
import { Destinations } from '../../src/keyspace/change-feed';
import { watchEffects } from '../support/effects';
import { bulk, RawClient, request } from '../support/raw-client';
import { connect, setUp } from '../support/server';

const MEGABYTE = 'x'.repeat(1 << 20);

async function setUpListener(channel: string, settings: Record<string, string> = {}) {
  const { server, clock, redis } = await setUp(settings);
  const listener = connect(server);
  await listener.subscribe(channel);
  return { server, clock, redis, listener };
}

/** A subscriber to `news` that reads nothing after its confirmation. */
async function setUpStalled() {
  const { server, clock, redis } = await setUp();
  const stalled = await RawClient.connect(server);
  await stalled.send(request('SUBSCRIBE', 'news'));
  await stalled.read(`*3\r\n${bulk('subscribe')}${bulk('news')}:1\r\n`.length);
  return { server, clock, redis };
}

describe('a subscriber', () => {
  it('is forgotten when it hangs up', async () => {
    const { redis, listener } = await setUpListener('news');
    await listener.psubscribe('n*');
    expect(await redis.publish('news', 'hello')).toBe(2);
    listener.disconnect();
    await vi.waitFor(async () => expect(await redis.publish('news', 'hello')).toBe(0), { timeout: 5000 });
    expect(await redis.pubsub('CHANNELS')).toEqual([]);
    expect(await redis.pubsub('NUMPAT')).toBe(0);
  });

  it('is dropped once 32 MB behind', async () => {
    const { redis } = await setUpStalled();
    let sent = 0;
    while (sent < 100 && (await redis.publish('news', MEGABYTE)) === 1) sent++;
    expect(sent).toBeGreaterThanOrEqual(32);
    expect(sent).toBeLessThan(100);
  });

  it('is dropped after a minute spent 8 MB behind', async () => {
    const { clock, redis } = await setUpStalled();
    for (let sent = 0; sent < 28; sent++) await redis.publish('news', MEGABYTE);
    clock.advance(59_000);
    await redis.publish('news', 'hello');
    expect(await redis.pubsub('CHANNELS')).toEqual(['news']);
    clock.advance(2000);
    await redis.publish('news', 'hello');
    expect(await redis.pubsub('CHANNELS')).toEqual([]);
  });
});

describe('keyspace notifications', () => {
  it('report a key that expires untouched', async () => {
    const { clock, redis, listener } = await setUpListener('__keyevent@0__:expired', {
      'notify-keyspace-events': 'Ex',
    });
    await redis.set('session', 'a', 'EX', 60);
    const message = once(listener, 'message');
    clock.advance(60_001);
    expect(await message).toEqual(['__keyevent@0__:expired', 'session']);
  });

  it('report a key evicted by a lower limit, with no further command', async () => {
    const settings = { 'notify-keyspace-events': 'Ke', 'maxmemory-policy': 'allkeys-lru' };
    const { redis, listener } = await setUpListener('__keyspace@0__:cold', settings);
    await redis.set('cold', 'a');
    const message = once(listener, 'message');
    await redis.config('SET', 'maxmemory', '1');
    expect(await message).toEqual(['__keyspace@0__:cold', 'evicted']);
  });
});

it('records what is published as a message among the writes, and notifications not at all', async () => {
  const { server, redis } = await setUpListener('__keyevent@0__:set', { 'notify-keyspace-events': 'EA' });
  const [sent, logged] = [watchEffects(server), watchEffects(server, Destinations.FILE)];
  await redis.multi().publish('news', 'a').set('k', 'v').spublish('news', 'b').exec();
  expect(sent).toEqual([
    [
      ['publish', 'news', 'a'],
      ['set', 'k', 'v'],
      ['spublish', 'news', 'b'],
    ],
  ]);
  expect(logged).toEqual([[['set', 'k', 'v']]]);
});

it('gives each of many subscribers a message in its own protocol', async () => {
  const { server, redis } = await setUp();
  const subscribers = [];
  for (const protocol of [2, 3, 3, 2, 2, 3]) {
    const client = await RawClient.connect(server);
    const opening = protocol === 3 ? '>3\r\n' : '*3\r\n';
    const hello = request('CLIENT', 'REPLY', 'SKIP') + request('HELLO', String(protocol));
    await client.send(hello + request('SUBSCRIBE', 'news'));
    const subscribed = `${opening}${bulk('subscribe')}${bulk('news')}:1\r\n`;
    expect(await client.read(subscribed.length)).toBe(subscribed);
    subscribers.push({ client, opening });
  }
  const texts = ['first', 'second'.repeat(500)];
  expect(await Promise.all(texts.map((text) => redis.publish('news', text)))).toEqual([6, 6]);
  for (const { client, opening } of subscribers) {
    const expected = texts.map((text) => opening + ['message', 'news', text].map(bulk).join('')).join('');
    expect(await client.read(expected.length)).toBe(expected);
  }
});
