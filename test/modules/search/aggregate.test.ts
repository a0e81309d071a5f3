import { expect, it } from 'vitest';
import { Budget } from '../../../src/modules/search/aggregate/budget';
import { Random } from '../../../src/support/random';
import { embed } from '../../support/embedded';
import { command, connect } from '../../support/server';

type Batch = [total: number, ...rows: string[][]];

/** Documents `d:0` and on, each with its number as `n`. */
async function indexed(count: number) {
  const server = await embed();
  const redis = connect(server, { protocol: 2 });
  const send = command(redis);
  await send('CONFIG SET search-timeout 0');
  await send('FT.CREATE i SCHEMA n NUMERIC g TAG');
  await Promise.all(Array.from({ length: count }, (_, n) => redis.hset(`d:${n}`, { n, g: n % 2 ? 'odd' : 'even' })));
  const read = async (line: string) => {
    const [[, ...rows], id] = (await send(line)) as [Batch, number];
    return { values: rows.map((row) => row[1]).join(), id };
  };
  return { server, redis, send, read };
}

it('groups, sorts and pages as a plain model does', async () => {
  const { redis, send } = await indexed(0);
  const random = new Random(1);
  const documents = Array.from({ length: 400 }, () => ({ n: random.below(1000), g: `g${random.below(30)}` }));
  await Promise.all(documents.map((document, at) => redis.hset(`d:${at}`, document)));
  for (let round = 0; round < 30; round++) {
    const [least, offset, count] = [random.below(1000), random.below(10), 1 + random.below(30)];
    const sums = new Map<string, number>();
    for (const { n, g } of documents) if (n >= least) sums.set(g, (sums.get(g) ?? 0) + n);
    const sorted = [...sums].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1));
    const steps = `FILTER @n>=${least} GROUPBY 1 @g REDUCE SUM 1 @n AS sum SORTBY 3 @sum DESC @g LIMIT ${offset} ${count}`;
    expect(await send(`FT.AGGREGATE i * LOAD 1 n ${steps}`)).toEqual([
      sums.size,
      ...sorted.slice(offset, offset + count).map(([g, sum]) => ['g', g, 'sum', String(sum)]),
    ]);
  }
});

it('keeps ten sorted rows by default, and counts every row for WITHCOUNT', async () => {
  const { send } = await indexed(20);
  expect(await send('FT.AGGREGATE i * SORTBY 1 @n')).toHaveLength(11);
  expect(await send('FT.AGGREGATE i * WITHCOUNT LOAD 1 n FILTER @n>4 LIMIT 0 1')).toEqual([15, ['n', '5']]);
});

it('collects the rows of each group', async () => {
  const { send } = await indexed(6);
  const collect = async (words: string) => {
    const reduce = `REDUCE COLLECT ${words.split(' ').length} ${words} AS rows`;
    const [, [, rows]] = (await send(`FT.AGGREGATE i * LOAD 2 n g GROUPBY 0 ${reduce}`)) as [number, string[][][]];
    return rows.map((row) => [...row].join(' '));
  };
  expect(await collect('FIELDS * SORTBY 2 @n DESC LIMIT 1 2')).toEqual(['n 4 g even', 'n 3 g odd']);
  expect(await collect('FIELDS 1 @g DISTINCT SORTBY 2 @n DESC')).toEqual(['g odd', 'g even']);
  await expect(collect('FIELDS 1 @x')).rejects.toThrow('Property `x` not loaded nor in pipeline');
});

it('reads a cursor to its end while documents change', async () => {
  const { redis, read } = await indexed(7);
  const { values, id } = await read('FT.AGGREGATE i * LOAD 1 n WITHCURSOR COUNT 2');
  expect(values).toBe('0,1');
  await redis.del('d:2');
  await redis.hset('d:3', 'n', 33);
  expect(await read(`FT.CURSOR READ i ${id}`)).toEqual({ values: '33,4', id });
  expect(await read(`FT.CURSOR READ i ${id} COUNT 5`)).toEqual({ values: '5,6', id: 0 });
  await expect(read(`FT.CURSOR READ i ${id}`)).rejects.toThrow('Cursor not found');
});

it('drops a cursor that is idle too long, deleted, or of an index that has gone', async () => {
  const { server, send, read } = await indexed(9);
  const open = async () => (await read('FT.AGGREGATE i * WITHCURSOR COUNT 1 MAXIDLE 1000')).id;
  const idle = await open();
  for (let round = 0; round < 2; round++) {
    server.clock.advance(999);
    expect((await read(`FT.CURSOR READ i ${idle}`)).id).toBe(idle);
  }
  server.clock.advance(1000);
  await expect(send(`FT.CURSOR READ i ${idle}`)).rejects.toThrow('Cursor not found');

  const [deleted, orphaned] = [await open(), await open()];
  expect(await send(`FT.CURSOR DEL i ${deleted}`)).toBe('OK');
  await expect(send(`FT.CURSOR DEL i ${deleted}`)).rejects.toThrow('Cursor does not exist');
  await send('FT.DROPINDEX i');
  await send('FT.CREATE i SCHEMA n NUMERIC');
  await expect(send(`FT.CURSOR READ i ${orphaned}`)).rejects.toThrow('Cursor not found');
});

it('counts open cursors, and reads them only for users who may use the index', async () => {
  const { server, send, read } = await indexed(3);
  const { id } = await read('FT.AGGREGATE i * WITHCURSOR COUNT 1');
  expect(String(await send('FT.INFO i'))).toContain('global_total,1,index_capacity,128,index_total,1');
  await send('ACL SETUSER guest on >word +@all ~other:*');
  const guest = command(connect(server, { username: 'guest', password: 'word' }));
  await expect(guest(`FT.CURSOR READ i ${id}`)).rejects.toThrow('NOPERM');
  await expect(guest('FT.AGGREGATE i *')).rejects.toThrow('NOPERM');
});

it('refuses a value that doubles at each step', async () => {
  const { send } = await indexed(1);
  const start = `APPLY "${'x'.repeat(1 << 18)}" AS a APPLY @a AS b`;
  const both = (name: string) => `REDUCE COLLECT 5 FIELDS 2 @a @b DISTINCT AS ${name}`;
  const doubling = ` GROUPBY 0 ${both('a')} ${both('b')}`;
  await expect(send(`FT.AGGREGATE i * ${start}${doubling.repeat(8)} LIMIT 0 0`)).rejects.toThrow('at most 16777216');
});

it('limits cursors, steps, and the groups that one row makes', async () => {
  const { send } = await indexed(2);
  const open = () => send('FT.AGGREGATE i * WITHCURSOR COUNT 1');
  await Promise.all(Array.from({ length: 128 }, open));
  await expect(open()).rejects.toThrow('INDEX_CURSOR_LIMIT of 128');
  await expect(send(`FT.AGGREGATE i *${' FILTER 1'.repeat(1025)}`)).rejects.toThrow('at most 1024 steps');
  const list = `split("${'x,'.repeat(300)}")`;
  await expect(send(`FT.AGGREGATE i * APPLY ${list} AS a APPLY @a AS b GROUPBY 2 @a @b`)).rejects.toThrow(
    'at most 65536 groups',
  );
});

it('allows no more work once its time has passed', () => {
  const [spent, unlimited] = [new Budget(-1), new Budget(0)];
  expect([spent.allows(1000), spent.allows(1), unlimited.allows(1000)]).toEqual([false, false, true]);
});
