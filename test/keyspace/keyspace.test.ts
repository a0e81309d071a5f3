import { expect, test } from 'vitest';
import { Config } from '../../src/config/config';
import { Keyspace } from '../../src/keyspace/keyspace';
import { NO_ENTRY } from '../../src/storage/column';
import { Bytes } from '../../src/support/bytes';
import { Clock } from '../../src/support/clock';
import { Random } from '../../src/support/random';

const MINUTE = 60_000;

interface Key {
  db: number;
  name: string;
  value: string;
  deadline: number | undefined;
  usedAt: number;
  frequency: number;
  /** LFU's age at the key's last use. What raises the age is tested in cache/lfu.test.ts. */
  age?: number;
}

function setUp(policy: string, logFactor = 0) {
  const clock = new Clock();
  clock.freeze();
  clock.set(Date.UTC(2030, 0, 1));
  const config = new Config([
    ['maxmemory-policy', policy],
    ['lfu-log-factor', String(logFactor)],
  ]);
  const keyspace = new Keyspace(config, clock, new Random(1));
  return { clock, keyspace, store: keyspace.store };
}

/** With a log factor of 0 every access counts, and each minute that begins takes one away. */
function frequencyAt(key: Key, now: number): number {
  return Math.max(0, key.frequency - (Math.floor(now / MINUTE) - Math.floor(key.usedAt / MINUTE)));
}

/** The keys that a policy may pick next, out of keys listed from least to most recently used. */
function rightVictims(policy: string, keys: Key[], now: number): Key[] {
  const lowest = (among: Key[], score: (key: Key) => number) => {
    const least = Math.min(...among.map(score));
    return among.filter((key) => score(key) === least);
  };
  const candidates = keys.filter((key) => policy.startsWith('allkeys') || key.deadline !== undefined);
  if (policy === 'noeviction') return [];
  if (/lr[um]$/.test(policy)) return candidates.slice(0, 1);
  if (policy.endsWith('ttl')) return lowest(candidates, (key) => key.deadline ?? 0);
  if (policy.endsWith('random')) return candidates;
  const rarest = lowest(candidates, (key) => frequencyAt(key, now) + (key.age ?? 0));
  return lowest(rarest, (key) => key.usedAt);
}

test.each([
  'noeviction',
  'allkeys-lru',
  'volatile-lru',
  'allkeys-lrm',
  'volatile-lrm',
  'allkeys-lfu',
  'volatile-lfu',
  'allkeys-random',
  'volatile-random',
  'volatile-ttl',
])('contents, expiry, accounts and victims follow a model under %s', (policy) => {
  const random = new Random(7);
  const { clock, keyspace, store } = setUp(policy);
  const emptyMemory = store.usedMemory;
  let keys: Key[] = [];
  const forget = (doomed: (key: Key) => boolean) => {
    keys = keys.filter((key) => !doomed(key));
  };
  const use = (key: Key) => {
    key.frequency = keys.includes(key) ? Math.min(255, frequencyAt(key, clock.now) + 1) : 5;
    key.usedAt = clock.now;
    key.age = undefined;
    keys = [...keys.filter((other) => other !== key), key];
  };
  const pick = () => {
    const [db, name] = [random.below(2), `k${random.below(40)}`];
    const found = keys.find((key) => key.db === db && key.name === name);
    return { db: keyspace.databases[db], name: Bytes.of(name), found };
  };
  const someDeadline = () => (random.below(3) === 0 ? undefined : clock.now + random.below(20 * MINUTE));

  for (let step = 0; step < 5000; step++) {
    const { db, name, found } = pick();
    const action = random.below(100);
    if (action < 35) {
      const content = { value: ''.padEnd(random.below(5000), `${step}`), deadline: someDeadline() };
      db.set(name, Bytes.of(content.value), 'set', content.deadline);
      use(Object.assign(found ?? { db: db.number, name: `${name}`, usedAt: 0, frequency: 0 }, content));
    } else if (action < 70) {
      expect(db.readString(name)?.toString()).toBe(found?.value);
      if (found && !policy.endsWith('lrm')) use(found);
    } else if (action < 75) {
      expect(db.delete(name)).toBe(found !== undefined);
      forget((key) => key === found);
    } else if (action < 82 && found) {
      found.deadline = someDeadline();
      db.findForWrite(name).setDeadline(found.deadline);
      use(found);
    } else if (action < 88 && found) {
      const target = pick();
      if (target.found === found) continue;
      db.findForWrite(name);
      db.transfer(name, target.db, target.name);
      target.db.changed(target.name, 'rename_to');
      forget((key) => key === target.found);
      use(Object.assign(found, { db: target.db.number, name: `${target.name}` }));
    } else if (action === 88) {
      keyspace.swap(keyspace.databases[0], keyspace.databases[1]);
      for (const key of keys) key.db = 1 - key.db;
    } else if (action === 89 && random.below(5) === 0) {
      const flushed = random.below(2) === 0 ? [db] : keyspace.databases;
      keyspace.flush(flushed);
      forget((key) => flushed.includes(keyspace.databases[key.db]));
    } else if (action >= 90) {
      clock.advance(random.below(MINUTE));
      expect(keyspace.expireOverdue(Number.POSITIVE_INFINITY)).toBe(true);
      forget((key) => key.deadline !== undefined && key.deadline < clock.now);
    }
    store.entries.compact();
    store.ranking.admitNewest();
    for (const key of keys) key.age ??= store.ranking.policy.age;

    const idOf = (key: Key) => keyspace.tables[key.db].find(Bytes.of(key.name));
    const allowed = rightVictims(policy, keys, clock.now).map(idOf);
    if (!(allowed.length > 0 ? allowed : [NO_ENTRY]).includes(store.ranking.victim())) expect.fail(`step ${step}`);
    if (step % 50 !== 0) continue;
    const here = keys.filter((key) => key.db === db.number);
    expect(db.size).toBe(here.length);
    expect(db.expiring.keys).toBe(here.filter((key) => key.deadline !== undefined).length);
    expect(keys.map((key) => store.deadlines.get(idOf(key)))).toEqual(keys.map((key) => key.deadline));
    expect(store.usedMemory).toBe(keys.reduce((sum, key) => sum + store.memoryOf(idOf(key)), emptyMemory));
  }
});

test('a key lives through its last millisecond, and a read expires it without waiting for a sweep', () => {
  const { clock, keyspace, store } = setUp('noeviction');
  const [db] = keyspace.databases;
  db.set(Bytes.of('k'), Bytes.of('v'), 'set', clock.now + 100);
  clock.advance(100);
  keyspace.expireOverdue(Number.POSITIVE_INFINITY);
  expect(db.readString(Bytes.of('k'))?.toString()).toBe('v');
  clock.advance(1);
  expect(db.readString(Bytes.of('k'))).toBeUndefined();
  expect([db.size, store.stats.expired]).toEqual([0, 1]);
});

test('the average time to live is not thrown off by deadlines that have gone', () => {
  const { clock, keyspace } = setUp('noeviction');
  const [db] = keyspace.databases;
  db.set(Bytes.of('soon'), Bytes.of('v'), 'set', clock.now + 300);
  db.set(Bytes.of('never'), Bytes.of('v'), 'set', 2n ** 63n - 1n);
  expect(db.peek(Bytes.of('never')).deadline).toBe(2n ** 63n - 1n);
  db.delete(Bytes.of('never'));
  const crowd = Array.from({ length: 30_000 }, (_, n) => Bytes.of(`${n}`));
  for (const key of crowd) db.set(key, key, 'set', clock.now + 1001);
  for (const key of crowd) db.delete(key);
  expect(db.expiring.averageTimeLeft).toBe(300);
});

test('frequency grows with the logarithm of use, and fades with idle minutes', () => {
  const { clock, keyspace } = setUp('allkeys-lfu', 10);
  const [db] = keyspace.databases;
  const key = Bytes.of('k');
  const entry = db.put(key, Bytes.of('v'), undefined);
  for (let hit = 0; hit < 100_000; hit++) db.readString(key);
  const { frequency } = entry;
  expect(frequency).toBeGreaterThan(120);
  expect(frequency).toBeLessThan(170);
  clock.advance(30 * MINUTE);
  expect(entry.frequency).toBe(frequency - 30);
});
