import { afterEach, describe, expect, it, vi } from 'vitest';
import { Deadline, OutOfTime } from '../../../src/modules/search/execution/deadline';
import { command, connect, setUp } from '../../support/server';

const NOPERM = 'NOPERM User does not have the required permissions to query the index';

afterEach(() => {
  vi.restoreAllMocks();
});

/** Document `d:N` has a few of the values, so there are many ties, and every seventh has none. */
async function withDocuments(count: number) {
  const { server } = await setUp();
  const redis = connect(server, { protocol: 2 });
  const run = command(redis);
  await run('FT.CREATE i PREFIX 1 d: SCHEMA t TEXT kept NUMERIC SORTABLE read NUMERIC');
  const values = Array.from({ length: count }, (_, id) => (id % 7 === 0 ? undefined : (id * 37) % 11));
  const writes = redis.pipeline();
  for (const [id, value] of values.entries())
    writes.hset(`d:${id}`, { t: `word w${id % 2}`, ...(value !== undefined && { kept: value, read: value }) });
  await writes.exec();
  return { server, redis, run, values };
}

/** The time runs out at the first look at the clock after `looks` of them. */
function runOutOfTimeAfter(looks: number): void {
  let left = looks;
  vi.spyOn(Deadline.prototype, 'check').mockImplementation(() => {
    if (left-- <= 0) throw new OutOfTime();
  });
}

describe('a page of results', () => {
  it.each(['kept', 'read'])('is a slice of all the matches sorted by %s', async (field) => {
    const { run, values } = await withDocuments(200);
    const ids = [...values.keys()];
    const ascending = ids
      .filter((id) => values[id] !== undefined)
      .sort((a, b) => Number(values[a]) - Number(values[b]));
    const lacking = ids.filter((id) => values[id] === undefined);
    const orders = { ASC: [...ascending, ...lacking], DESC: [...lacking, ...ascending].reverse() };
    for (const [direction, order] of Object.entries(orders)) {
      for (let offset = 0; offset < 220; offset += 31) {
        const page = order.slice(offset, offset + 17).map((id) => `d:${id}`);
        expect(await run(`FT.SEARCH i * NOCONTENT SORTBY ${field} ${direction} LIMIT ${offset} 17`)).toEqual([
          200,
          ...page,
        ]);
      }
    }
  });

  it('caps its total when it is not to count', async () => {
    const { run } = await withDocuments(20);
    expect(await run('FT.SEARCH i * NOCONTENT LIMIT 1 2 DIALECT 4')).toEqual([2, 'd:1', 'd:2']);
    expect(await run('FT.SEARCH i * NOCONTENT LIMIT 1 2 DIALECT 4 WITHCOUNT')).toEqual([20, 'd:1', 'd:2']);
  });

  it('has scores relative to the best match, even one that is not on it', async () => {
    const { redis, run } = await withDocuments(2);
    await redis.hset('d:2', 't', 'word word');
    const scores = async (scorer: string) => {
      const reply = await run(`FT.SEARCH i word NOCONTENT WITHSCORES SCORER ${scorer}`);
      return (reply as string[]).filter((_, at) => at > 0 && at % 2 === 0).map(Number);
    };
    const plain = await scores('BM25STD');
    expect(await scores('BM25STD.NORM')).toEqual(plain.map((score) => score / plain[0]));
    expect(await run('FT.SEARCH i word NOCONTENT WITHSCORES SCORER BM25STD.NORM SORTBY kept LIMIT 0 1')).toEqual([
      3,
      'd:1',
      String(plain[1] / plain[0]),
    ]);
  });
});

describe('a query that runs out of time', () => {
  it('gives what it has found, or fails if the server is set to', async () => {
    const { run } = await withDocuments(300);
    runOutOfTimeAfter(0);
    expect(await run('FT.SEARCH i word NOCONTENT LIMIT 0 1')).toEqual([127, 'd:0']);
    await run('CONFIG SET search-on-timeout fail');
    await expect(run('FT.SEARCH i word')).rejects.toThrow('Timeout limit was reached');
  });

  it('stops even if it is large and never finds a match', async () => {
    const { redis, run } = await withDocuments(300);
    await run('CONFIG SET search-on-timeout fail');
    const query = `${'word '.repeat(20)}w0 w1`;
    expect(await redis.call('FT.SEARCH', 'i', query)).toEqual([0]);
    // Compiling looks once for each part past the sixteenth.
    runOutOfTimeAfter(7);
    await expect(redis.call('FT.SEARCH', 'i', query)).rejects.toThrow('Timeout limit was reached');
  });
});

describe("a user's key patterns", () => {
  it.each(['~*', '~d*', '~d:*', '%R~d:*', '~?:*', '~x (~d:*)'])('allow an index if they are %s', async (rules) => {
    const { server, run } = await withDocuments(1);
    await run(`ACL SETUSER u on nopass +@all ${rules}`);
    expect(
      await connect(server, { username: 'u', password: 'any', protocol: 2 }).call('FT.SEARCH', 'i', '*', 'NOCONTENT'),
    ).toEqual([1, 'd:0']);
  });

  it.each(['~d:', '~d:0*', '%W~d:*', '~d[:*', '~e:*'])('refuse it if they are %s', async (rules) => {
    const { server, run } = await withDocuments(1);
    await run(`ACL SETUSER u on nopass +@all ${rules}`);
    const user = connect(server, { username: 'u', password: 'any', protocol: 2 });
    for (const line of ['FT.SEARCH i *', 'FT.GET i d:0', 'FT.INFO i', 'FT.DROPINDEX i DD'])
      await expect(command(user)(line)).rejects.toThrow(NOPERM);
    await expect(user.eval("return redis.call('FT.SEARCH', 'i', '*')", 0)).rejects.toThrow(NOPERM);
  });
});

it('refuses tags that would make a field huge', async () => {
  const { redis } = await withDocuments(0);
  await redis.hset('d:0', 't', 'word '.repeat(1000));
  await expect(redis.call('FT.SEARCH', 'i', 'word', 'HIGHLIGHT', 'TAGS', '<'.repeat(70_000), '>')).rejects.toThrow(
    'would add more than 64 MB',
  );
});

it('profiles each part of a query', async () => {
  const { redis, run } = await withDocuments(4);
  await run('CONFIG SET search-_print-profile-clock no');
  const term = (text: string) => ['Type', 'TEXT', 'Term', text, 'Counter', 2, 'Size', 2];
  const stage = (type: string, count: number) => ['Type', type, 'Counter', count];
  const union = ['Type', 'UNION', 'Query type', 'UNION', 'Counter', 4, 'Child iterators', [term('w0'), term('w1')]];
  const stages = [stage('Index', 4), stage('Scorer', 4), stage('Sorter', 1)];
  expect(await redis.call('FT.PROFILE', 'i', 'SEARCH', 'QUERY', 'w0|w1', 'NOCONTENT', 'LIMIT', 0, 1)).toEqual([
    [4, 'd:0'],
    [
      'Shards',
      [['Warning', 'None', 'Iterators profile', union, 'Result processors profile', stages]],
      'Coordinator',
      [],
    ],
  ]);
});
