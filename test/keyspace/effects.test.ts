import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ChangeFeed, Destinations } from '../../src/keyspace/change-feed';
import { EffectEncoder } from '../../src/persistence/effect-encoder';
import { ByteQueue } from '../../src/support/byte-queue';
import { Bytes } from '../../src/support/bytes';
import { request } from '../support/raw-client';

const text = fc.oneof(
  fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('latin1')),
  fc.nat(9000).map((length) => 'x'.repeat(length)),
);
const word = fc.oneof(text, text.map(Bytes.of), fc.maxSafeInteger(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
const effect = fc.record({
  db: fc.nat(1),
  destinations: fc.nat(3),
  words: fc.array(word, { minLength: 2, maxLength: 4 }),
  form: fc.constantFrom('whole', 'noted', 'long'),
});

function expectedStream(commits, destination: number): string {
  let stream = '';
  let selected = -1;
  for (const all of commits) {
    const effects = all.filter(({ destinations }) => destinations & destination);
    if (effects.length > 1) stream += request('MULTI');
    for (const { db, words, form } of effects) {
      if (db !== selected) stream += request('SELECT', String(db));
      selected = db;
      if (form === 'noted' && destination === Destinations.FILE) stream += '#respite-lifetimes:1,2\r\n';
      stream += request(...words.map(String));
    }
    if (effects.length > 1) stream += request('EXEC');
  }
  return stream;
}

function record(feed: ChangeFeed, { db, destinations, words, form }): void {
  feed.destinations = destinations;
  if (form !== 'long') {
    feed.addEffect(db, words, 'command', form === 'noted' ? '1,2' : undefined);
    return;
  }
  const long = feed.beginEffect(db, words.slice(0, 1), 'command');
  for (const later of words.slice(1)) long?.add(later);
  long?.end();
}

it.each([Destinations.FILE, Destinations.REPLICAS])('gives destination %i its effects, in order', (destination) => {
  const matchesModel = (commits) => {
    const feed = new ChangeFeed();
    const output = new ByteQueue();
    const encoder = new EffectEncoder(destination, output);
    feed.subscribe({ committed: (effects) => encoder.encode(effects) });
    for (const effects of commits) {
      for (const one of effects) record(feed, one);
      feed.commit();
    }
    expect(output.chunks.join('')).toBe(expectedStream(commits, destination));
  };
  const commits = fc.array(fc.oneof(fc.array(effect), fc.array(effect, { maxLength: 200, size: 'max' })), {
    maxLength: 4,
  });
  fc.assert(fc.property(commits, matchesModel), { seed: 1, numRuns: 50 });
});

it('drops a long effect that was given no words', () => {
  const feed = new ChangeFeed();
  feed.subscribe({ committed() {} });
  feed.beginEffect(0, ['SREM', 'key'], 'command').end();
  expect(feed.hasUncommittedEffects).toBe(false);
});
