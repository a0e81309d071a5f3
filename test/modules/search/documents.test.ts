import { describe, expect, it, onTestFinished } from 'vitest';
import { catalogOf } from '../../../src/modules/search/catalog/catalog';
import { Random } from '../../../src/support/random';
import { nextTurn } from '../../../src/support/real-time';
import { embed } from '../../support/embedded';
import { eventually, follow, infoOf } from '../../support/links';
import { command, connect, setUp } from '../../support/server';
import { SMALL, watchDisk } from '../../support/spill';

type Call = ReturnType<typeof command>;

const RESP2 = { protocol: 2 } as const;

async function setUpResp2(settings = {}) {
  const { server } = await setUp(settings);
  return { server, redis: connect(server, RESP2) };
}

async function keysFound(call: Call, query = '*', index = 'i') {
  const [count, ...keys] = (await call(`FT.SEARCH ${index} ${query} NOCONTENT LIMIT 0 10000 DIALECT 2`)) as [
    number,
    ...string[],
  ];
  expect(count).toBe(keys.length);
  return keys.sort();
}

async function indexInfo(call: Call) {
  const pairs = (await call('FT.INFO i')) as unknown[];
  return Object.fromEntries(pairs.flatMap((name, at) => (at % 2 === 0 ? [[name, pairs[at + 1]]] : [])));
}

const usedMemory = async (redis) => Number((await infoOf(redis)).used_memory);
const fill = (call: Call, count: number) =>
  call(`EVAL for\ti=1,${count}\tdo\tredis.call('HSET','k'..i,'n',i,'t','tag'..i)\tend 0`);

describe('against a scan of the keys', () => {
  const KEYS = ['d:1', 'd:2', 'd:3', 'd:4', 'd:__proto__', 'other'];
  const WORDS = ['red', 'green', 'blue'];
  const FIELDS = ['n NUMERIC SORTABLE', 't TAG INDEXMISSING', 'w TEXT', 'pad TAG'];
  const QUERIES: [string, (fields: Record<string, string>) => boolean][] = [
    ['*', () => true],
    ['@n>=5', ({ n }) => Number(n) >= 5],
    ['@t:{red}', ({ t }) => t === 'red'],
    ['-@t:{blue}', ({ t }) => t !== 'blue'],
    ['ismissing(@t)', ({ t }) => t === undefined],
    ['green', ({ w }) => w === 'green'],
  ];

  it.each([1, 2])('finds the same under random writes, expiry and reloads (seed %i)', async (seed) => {
    const server = await embed({ settings: { 'enable-debug-command': 'yes' } });
    const redis = connect(server, RESP2);
    const call = command(redis);
    const random = new Random(seed);
    const pick = <Item>(items: Item[]) => items[random.below(items.length)];
    const key = () => pick(KEYS);
    const name = () => pick(['n', 't', 'w']);
    // The padding is heavy enough to set off a renumbering every few writes.
    const content = () => ({
      n: random.below(10),
      t: pick(WORDS),
      w: pick(WORDS),
      pad: 'x'.repeat(random.below(20_000)),
    });
    const create = async () => {
      await call(`FT.CREATE hashes PREFIX 1 d: SCHEMA ${FIELDS.join(' ')}`);
      const paths = FIELDS.map((field) => `$.${field.split(' ')[0]} AS ${field}`);
      await call(`FT.CREATE json ON JSON PREFIX 1 d: SCHEMA ${paths.join(' ')}`);
    };
    const steps: (() => unknown)[] = [
      ...new Array(5).fill(() => redis.hset(key(), content())),
      ...new Array(4).fill(() => call(`JSON.SET ${key()} $ ${JSON.stringify(content())}`)),
      () => call(`HSET ${key()} n ${pick(['7', 'bad'])}`),
      () => call(pick([`HINCRBY ${key()} n 3`, `HDEL ${key()} ${name()}`, `HDEL ${key()} n t w pad`])),
      () => call(pick([`JSON.NUMINCRBY ${key()} $.n 3`, `JSON.DEL ${key()} $.${name()}`, `JSON.CLEAR ${key()}`])),
      () => call(pick([`DEL ${key()}`, `SET ${key()} 1`, `MOVE ${key()} 1`, 'CACHE.EVICT 1'])),
      () => call(`DEL ${key()}`),
      () => call(`RENAME ${key()} ${key()}`),
      () => call(`COPY ${key()} ${key()} REPLACE`),
      async () => redis.restore(key(), pick([0, 20]), (await redis.dumpBuffer(key())) ?? '', 'REPLACE'),
      () => call(pick([`PEXPIRE ${key()} 20`, `PEXPIRE ${key()} 20`, `PERSIST ${key()}`])),
      () => call(pick([`HPEXPIRE ${key()} 20 FIELDS 1 ${name()}`, `HPERSIST ${key()} FIELDS 1 ${name()}`])),
      () => call(`HSETEX ${key()} PX 20 FIELDS 1 t red`),
      ...new Array(2).fill(() => server.clock.advance(15)),
      () => call(`DEBUG SET-ACTIVE-EXPIRE ${pick([0, 0, 1])}`),
      () => redis.eval("redis.call('HSET', KEYS[1], 'n', 9) redis.call('DEL', KEYS[2])", 2, key(), key()),
      () => pick([() => call('SWAPDB 0 1'), () => call('DEBUG RELOAD'), () => server.restore(server.snapshot())])(),
      () => random.below(4) === 0 && call('FLUSHALL').then(create),
    ];
    const fieldsOf = async (index: string, each: string) => {
      const type = await redis.type(each);
      if (index === 'json') return type === 'ReJSON-RL' && JSON.parse((await call(`JSON.GET ${each}`)) as string);
      return type === 'hash' && (await redis.hget(each, 'n')) !== 'bad' && redis.hgetall(each);
    };

    await create();
    let found = 0;
    for (let step = 0; step < 250; step++) {
      await Promise.resolve(pick(steps)()).catch((error) =>
        expect(error.message).toMatch(
          /WRONGTYPE|wrong Redis type|no such key|doesn't exist|same|not an integer|DUMP payload/,
        ),
      );
      const [index, [query, matches]] = [pick(['hashes', 'json']), pick(QUERIES)];
      // The search goes first, since the scan's lookups would expire the keys for it.
      const actual = await keysFound(call, query, index);
      const covered = KEYS.filter((each) => each.startsWith('d:'));
      const contents = await Promise.all(covered.map((each) => fieldsOf(index, each)));
      expect(actual, `step ${step}: ${index} ${query}`).toEqual(
        covered.filter((_, at) => contents[at] && matches(contents[at])),
      );
      found += actual.length;
    }
    expect(found).toBeGreaterThan(50);
  });
});

describe('existing keys', () => {
  it('are all read before a search is answered, which blocks only its own client', async () => {
    const { server, redis } = await setUpResp2();
    await fill(command(redis), 500);
    const blocked: number[] = [];
    const { blocking } = server.engine;
    const block = blocking.block.bind(blocking);
    blocking.block = (...args) => {
      block(...args);
      blocked.push(blocking.clientCount);
    };
    const replies = await redis
      .pipeline()
      .call('FT.CREATE', 'i', 'SCHEMA', 'n', 'NUMERIC')
      .call('FT.SEARCH', 'i', '*', 'LIMIT', 0, 0)
      .ping()
      .exec();
    expect(replies?.map(([, reply]) => reply)).toEqual(['OK', [500], 'PONG']);
    expect(blocked).toEqual([1]);
  });

  it('stop holding up a search if its index is dropped', async () => {
    const { server, redis } = await setUpResp2();
    await fill(command(redis), 500);
    const { indexer } = catalogOf(server);
    const postpones = indexer.postpones.bind(indexer);
    indexer.postpones = (context, index) => {
      queueMicrotask(() => catalogOf(server).retire(index, false, () => {}));
      return postpones(context, index);
    };
    const replies = await redis
      .pipeline()
      .call('FT.CREATE', 'i', 'SCHEMA', 'n', 'NUMERIC')
      .call('FT.SEARCH', 'i', '*')
      .exec();
    expect(replies?.[1][0]?.message).toMatch(/no such index/i);
  });

  it('are all there for an embedded call, and in a fork', async () => {
    const server = await embed();
    await fill(command(connect(server)), 500);
    const search = ['i', '*', 'LIMIT', '0', '0'];
    const [, found] = await Promise.all([
      server.call('FT.CREATE', 'i', 'SCHEMA', 'n', 'NUMERIC'),
      server.call('FT.SEARCH', ...search),
    ]);
    expect(found).toEqual([500]);
    const fork = await server.fork();
    onTestFinished(() => fork.close());
    await server.call('DEL', 'k1');
    expect(await fork.call('FT.SEARCH', ...search)).toEqual([500]);
  });

  it('are read in the order of their names, if they are few', async () => {
    const call = command((await setUpResp2()).redis);
    await fill(call, 9);
    await call('FT.CREATE i SCHEMA n NUMERIC');
    expect(await call('FT.SEARCH i * NOCONTENT')).toEqual([9, ...[...'123456789'].map((digit) => `k${digit}`)]);
  });

  it('are read at once for a search in a transaction', async () => {
    const { redis } = await setUpResp2();
    await fill(command(redis), 500);
    const replies = await redis
      .multi()
      .call('FT.CREATE', 'i', 'SCHEMA', 'n', 'NUMERIC')
      .rename('k1', 'moved')
      .call('FT.SEARCH', 'i', '*', 'LIMIT', 0, 0)
      .exec();
    expect(replies?.[2]).toEqual([null, [500]]);
  });

  it('are read with no search to ask for them', async () => {
    const { redis } = await setUpResp2();
    const call = command(redis);
    await fill(call, 500);
    const before = await usedMemory(redis);
    await call('FT.CREATE i SCHEMA n NUMERIC');
    await eventually(async () => expect(await usedMemory(redis)).toBeGreaterThan(before + 500 * 50));
  });

  it('are left unread once the server closes', async () => {
    const { server, redis } = await setUpResp2();
    await fill(command(redis), 500);
    const catalog = catalogOf(server);
    await redis.call('FT.CREATE', 'i', 'SKIPINITIALSCAN', 'SCHEMA', 'n', 'NUMERIC');
    const index = catalog.find('i');
    catalog.indexer.rescan(index);
    await server.close();
    await nextTurn();
    expect(index.documents.count).toBe(0);
  });

  it('are read from disk, and left there', async () => {
    const disk = watchDisk();
    const { redis } = await setUpResp2(SMALL);
    const call = command(redis);
    for (let n = 0; n < 60; n++) await redis.hset(`k${n}`, { n, pad: 'x'.repeat(8000) });
    expect(disk.files.size).toBe(1);
    await call('FT.CREATE i SCHEMA n NUMERIC');
    expect(await call('FT.SEARCH i @n==1 RETURN 1 pad DIALECT 2')).toEqual([1, 'k1', ['pad', 'x'.repeat(8000)]]);
    expect(await keysFound(call)).toHaveLength(60);

    disk.trouble = 'damaged';
    expect(await redis.expire('k0', 100)).toBe(1);
    disk.trouble = '';
    expect(Number((await indexInfo(call)).hash_indexing_failures)).toBe(1);
  });
});

it('gives a key to each index that has one of its prefixes, once', async () => {
  const { server, redis } = await setUpResp2();
  const call = command(redis);
  await call('FT.CREATE i PREFIX 3 a ab b SCHEMA n NUMERIC');
  await call('FT.CREATE twin PREFIX 1 ab SCHEMA n NUMERIC');
  await call('FT.CREATE dropped PREFIX 2 ab b SCHEMA n NUMERIC');
  const dropped = catalogOf(server).find('dropped');
  await call('FT.DROPINDEX dropped');
  for (const key of ['a', 'abc', 'b', 'c']) await call(`HSET ${key} n 1`);
  expect(await keysFound(call)).toEqual(['a', 'abc', 'b']);
  expect(await keysFound(call, '*', 'twin')).toEqual(['abc']);
  expect(Number((await indexInfo(call)).max_doc_id)).toBe(3);
  expect(dropped.documents.count).toBe(0);
});

describe('a replica', () => {
  it('hides an overdue key that it may not remove, until the primary or the clock revives it', async () => {
    const primary = await setUpResp2();
    const write = command(primary.redis);
    await write('FT.CREATE i SCHEMA n NUMERIC');
    for (const key of ['a', 'b', 'c']) await primary.redis.multi().hset(key, 'n', 1).expire(key, 100).exec();
    const replica = await follow(primary.server);
    const read = command(connect(replica.server, RESP2));
    expect(await keysFound(read)).toEqual(['a', 'b', 'c']);

    replica.server.clock.advance(200_000);
    expect(await keysFound(read)).toEqual([]);
    await write('PERSIST a');
    await write('RENAME b d');
    await eventually(async () => expect(await keysFound(read)).toEqual(['a']));
    replica.server.clock.set(primary.server.clock.now);
    await eventually(async () => expect(await keysFound(read)).toEqual(['a', 'c', 'd']));
  });
});

describe('memory', () => {
  it('is counted, stays level under rewrites, and is given back', async () => {
    const { server, redis } = await setUpResp2();
    const call = command(redis);
    await fill(call, 1000);
    const bare = await usedMemory(redis);
    await call('FT.CREATE i SCHEMA n NUMERIC SORTABLE t TAG');
    await keysFound(call);
    const cost = (await usedMemory(redis)) - bare;
    expect(cost).toBeGreaterThan(100_000);
    for (let round = 0; round < 8; round++) await fill(call, 1000);
    expect((await usedMemory(redis)) - bare).toBeLessThan(1.5 * cost);
    expect(catalogOf(server).find('i').documents.lastId).toBeLessThan(2000);
    expect(await call('FT.SEARCH i * SORTBY n DESC LIMIT 0 1 NOCONTENT')).toEqual([1000, 'k1000']);
    await call('FT.DROPINDEX i');
    expect(await usedMemory(redis)).toBe(bare);
  });

  it('falls with each eviction, so that no more keys go than must', async () => {
    const { redis } = await setUpResp2({ 'maxmemory-policy': 'allkeys-lru' });
    const call = command(redis);
    const empty = await usedMemory(redis);
    await call('FT.CREATE i SCHEMA n NUMERIC t TAG');
    await fill(call, 1000);
    await call(`CONFIG SET maxmemory ${Math.round(empty + 0.9 * ((await usedMemory(redis)) - empty))}`);
    const left = await keysFound(call);
    expect(left).toEqual((await redis.keys('*')).sort());
    expect(left.length).toBeGreaterThan(850);
    expect(left.length).toBeLessThan(1000);
  });
});
