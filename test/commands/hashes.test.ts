import { describe, expect, it } from 'vitest';
import { Random } from '../../src/support/random';
import { connect, setUp } from '../support/server';

describe('hashes', () => {
  it.each([
    ['listpack', 512],
    ['hashtable', 0],
  ])('behave as a Map with deadlines does, as a %s', async (_, limit) => {
    const { redis, clock } = await setUp({ 'hash-max-listpack-entries': limit });
    const random = new Random(4);
    const model = new Map<string, { value: string; deadline: number }>();
    // In a listpack, a field whose deadline changes goes before those with that deadline, or last if it has none.
    let order: string[] = [];
    const move = (field: string, deadline: number) => {
      order = order.filter((other) => other !== field && model.has(other));
      const sooner = [...model].filter(([, other]) => other.deadline >= 0 && other.deadline < deadline);
      order.splice(deadline < 0 ? order.length : sooner.length, 0, field);
    };
    for (let round = 0; round < 150; round++) {
      const writes = redis.pipeline();
      for (let step = 0; step < 10; step++) {
        const field = String(random.below(30));
        const known = model.get(field);
        const deadlineBefore = known?.deadline;
        const choice = random.below(6);
        if (choice < 2) {
          const value = String(random.below(30));
          writes.hset('h', field, value);
          model.set(field, { value, deadline: -1 });
        } else if (choice === 2) {
          writes.hdel('h', field);
          model.delete(field);
        } else if (choice === 3) {
          writes.call('HPERSIST', 'h', 'FIELDS', 1, field);
          if (known) known.deadline = -1;
        } else {
          const lifetime = 1 + random.below(100);
          writes.call('HPEXPIRE', 'h', lifetime, 'FIELDS', 1, field);
          if (known) known.deadline = clock.now + lifetime;
        }
        const deadline = model.get(field)?.deadline;
        if (deadline !== undefined && (deadline !== deadlineBefore || choice > 3)) move(field, deadline);
      }
      await writes.exec();
      clock.advance(random.below(20));
      for (const [field, { deadline }] of model) if (deadline >= 0 && deadline < clock.now) model.delete(field);
      const fields = await redis.hkeys('h');
      if (limit > 0) expect(fields).toEqual(order.filter((field) => model.has(field)));
      const values = await redis.hvals('h');
      const deadlines = (await redis.call(
        'HPEXPIRETIME',
        'h',
        'FIELDS',
        fields.length + 1,
        ...fields,
        'z',
      )) as number[];
      expect(new Map(fields.map((field, at) => [field, { value: values[at], deadline: deadlines[at] }]))).toEqual(
        model,
      );
    }
  });

  it('scans every lasting field while others come and go', async () => {
    const { redis } = await setUp();
    const named = (prefix: string) => Array.from({ length: 1000 }, (_, index) => `${prefix}${index}`);
    const [lasting, passing] = [named('lasting'), named('passing')];
    await redis.hset('h', ...lasting.flatMap((field, index) => [passing[index], 'v', field, 'v']));
    const seen = new Set<string>();
    let cursor = '0';
    do {
      const [next, items] = await redis.hscan('h', cursor, 'COUNT', 50);
      for (const item of items) seen.add(item);
      await redis.hdel('h', 'z', ...passing.splice(0, 40));
      await redis.hset('h', `new${next}`, 'v');
      cursor = next;
    } while (cursor !== '0');
    expect(lasting.filter((field) => !seen.has(field))).toEqual([]);
  });
});

describe('field expiry', () => {
  async function withExpiringField(...keys: string[]) {
    const context = await setUp({ 'notify-keyspace-events': 'Eghx' });
    for (const key of keys) await context.redis.call('HSETEX', key, 'PX', 100, 'FIELDS', 1, 'f', 'v');
    return context;
  }

  it('removes fields that nobody reads, and then their key', async () => {
    const { server, redis, clock } = await withExpiringField('h');
    await redis.call('HSETEX', 'h', 'PX', 5000, 'FIELDS', 1, 'g', 'v');
    const subscriber = connect(server);
    const events: string[] = [];
    subscriber.on('pmessage', (_, channel) => events.push(channel.split(':')[1]));
    await subscriber.psubscribe('*');
    expect(await redis.info('keyspace')).toContain('subexpiry=1');
    clock.advance(101);
    expect(await redis.info('stats')).toContain('expired_subkeys:1\r\n');
    clock.advance(5000);
    expect(await redis.dbsize()).toBe(0);
    await subscriber.ping();
    expect(events).toEqual(['hexpired', 'hexpired', 'del']);
  });

  it('follows a hash wherever RENAME, COPY, MOVE and SWAPDB take it', async () => {
    const { redis, clock } = await withExpiringField('a');
    await redis.rename('a', 'b');
    await redis.copy('b', 'c', 'DB', 1);
    await redis.move('b', 2);
    await redis.swapdb(2, 3);
    expect((await redis.info('keyspace')).match(/db\d|subexpiry=\d/g)?.join()).toBe('db1,subexpiry=1,db3,subexpiry=1');
    clock.advance(101);
    expect(await redis.info('keyspace')).not.toContain('db');
  });

  it('gives a copy fields and deadlines of its own', async () => {
    const { redis, clock } = await withExpiringField('a');
    await redis.copy('a', 'b');
    await redis.hset('a', 'f', 'changed');
    expect(await redis.hgetall('b')).toEqual({ f: 'v' });
    clock.advance(101);
    expect(await redis.keys('*')).toEqual(['a']);
  });

  it('removes many fields that expire together', async () => {
    const { redis, clock } = await setUp();
    const words = Array.from({ length: 10_000 }, (_, index) => String(index));
    await redis.call('HSETEX', 'h', 'PX', 100, 'FIELDS', words.length / 2, ...words);
    clock.advance(101);
    expect(await redis.dbsize()).toBe(0);
    expect(await redis.info('stats')).toContain('expired_subkeys:5000\r\n');
  });

  it.each(['flushall', 'flushdb'] as const)('forgets hashes after overwriting, deleting or %s', async (flush) => {
    const { redis, clock } = await withExpiringField('flushed');
    await redis.copy('flushed', 'elsewhere', 'DB', 1);
    await redis[flush]();
    for (const key of ['replaced', 'deleted']) await redis.call('HSETEX', key, 'PX', 100, 'FIELDS', 1, 'f', 'v');
    await redis.set('replaced', 'v');
    await redis.del('deleted');
    for (const key of ['flushed', 'deleted']) await redis.hset(key, 'f', 'v');
    expect(await redis.info('keyspace')).toMatch(/db0:keys=3,.*subexpiry=0/);
    clock.advance(101);
    expect(await redis.dbsize()).toBe(3);
  });

  it('aborts a transaction that watches the hash', async () => {
    const { redis, clock } = await withExpiringField('h');
    await redis.hset('h', 'lasting', 'v');
    await redis.watch('h');
    clock.advance(101);
    expect(await redis.multi().hlen('h').exec()).toBeNull();
  });
});

it.each([
  ['7.4', 'HEXPIRE h 100 FIELDS 1 a NX', 'ERR The `numfields` parameter must match the number of arguments'],
  ['8.4', 'HEXPIRE h 100 NX XX FIELDS 1 a', 'ERR Mandatory argument FIELDS is missing or not at the right position'],
  ['8.4', 'HGETEX h FIELDS 1 a PERSIST', 'ERR The `numfields` parameter must match the number of arguments'],
  ['8.4', 'HGETEX h EX 1 PX 1 FIELDS 1 a', 'ERR Mandatory argument FIELDS is missing or not at the right position'],
  ['8.0', 'HSETEX h FIELDS 1 a 1 KEEPTTL', "ERR wrong number of arguments for 'hsetex' command"],
])('keeps the fixed order of release %s: %s', async (release, line, error) => {
  const { redis } = await setUp({ 'redis-version': release });
  const [name, ...args] = line.split(' ');
  await expect(redis.call(name, args)).rejects.toThrow(error);
});
