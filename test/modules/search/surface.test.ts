import { expect, it, vi } from 'vitest';
import { catalogOf } from '../../../src/modules/search/catalog/catalog';
import { infoOf } from '../../support/links';
import { command, connect, setUp } from '../../support/server';

async function start(lines: string[] = [], settings = {}) {
  const { server } = await setUp(settings);
  const redis = connect(server, { protocol: 2 });
  const call = command(redis);
  for (const line of lines) await call(line);
  return { server, redis, call };
}

it("gives INFO's search sections when Redis would", async () => {
  const { call } = await start([
    'FT.CREATE i SCHEMA n NUMERIC',
    'FT.CREATE j PREFIX 1 a SCHEMA n NUMERIC',
    'HSET a n x',
    'HSET b n x',
    'MSET c 1',
    'HSET d n 1',
    'HSET e n 2',
    'FT.AGGREGATE i * LOAD 1 n WITHCURSOR COUNT 1',
  ]);
  for (const name of ['search', 'MODULES', 'everything', 'search_indexes'])
    expect(await call(`INFO ${name}`)).toContain('# search_indexes\r\nsearch_number_of_indexes:2\r\n');
  for (const line of ['INFO', 'INFO all', 'INFO search_memory'])
    expect(await call(line)).not.toContain('number_of_ind');
  const text = await call('INFO search');
  for (const line of ['global_total_user:1', 'errors_indexing_failures:3', 'errors_for_index_with_max_failures:2'])
    expect(text).toContain(`search_${line}\r\n`);
  expect(text).toMatch(/search_used_memory_indexes:[1-9]/);
  const old = await start([], { 'redis-version': '7.4' });
  expect(await old.call('INFO everything')).not.toContain('search_');
});

it('counts dictionaries in used_memory', async () => {
  const { redis, call } = await start();
  const used = async () => Number((await infoOf(redis)).used_memory);
  const words = Array.from({ length: 1000 }, (_, at) => `word${at}`).join(' ');
  const empty = await used();
  for (const removal of [`FT.DICTDEL d absent ${words}`, 'FLUSHALL']) {
    await call(`FT.DICTADD d ${words}`);
    const full = await used();
    expect(full - empty).toBeGreaterThan(words.length);
    await call(`FT.DICTADD d ${words}`);
    expect(await used()).toBe(full);
    await call(removal);
    expect(await used()).toBe(empty);
  }
});

it.each([
  ['FT.TAGVALS i g', ['x']],
  ['FT.SPELLCHECK i helo', [['TERM', 'helo', [['1', 'hello']]]]],
])('blocks %s until a large index is built', async (line, answer) => {
  const { server, redis } = await start(["EVAL for\ti=1,5000\tdo\tredis.call('HSET',i,'g','x','t','hello')\tend 0"]);
  const postpones = vi.spyOn(catalogOf(server).indexer, 'postpones');
  // In one write, so that no slice of indexing comes between them.
  const pipeline = redis.pipeline();
  for (const [name, ...args] of ['FT.CREATE i SCHEMA g TAG t TEXT', line].map((each) => each.split(' ')))
    pipeline.call(name, ...args);
  expect((await pipeline.exec())?.[1]).toEqual([null, answer]);
  expect(postpones).toHaveNthReturnedWith(1, true);
});

it('spells search and vector set commands in capitals', async () => {
  const { call } = await start();
  for (const line of ['ft.search', 'ft.del a b c d', 'ft.dropindex a b c', 'vcard'])
    await expect(call(line)).rejects.toThrow(`for '${line.split(' ')[0].toUpperCase()}' command`);
  await expect(call('JSON.GET')).rejects.toThrow("for 'json.get' command");
  const described = (await call('COMMAND INFO vcard ft.info')) as unknown[][];
  expect(described.map(([name]) => name)).toEqual(['VCARD', 'FT.INFO']);
  expect(await call('COMMAND LIST FILTERBY PATTERN vca*')).toEqual(['VCARD']);
  expect(await call('ACL CAT search')).toContain('FT.SEARCH');
  expect(await call('INFO commandstats')).toContain('cmdstat_VCARD:');
});

it.each(['FT.HYBRID', 'FT.ADD', 'FT.SYNADD', '_FT.DEBUG', 'FT._CREATEIFNX', 'SEARCH.CLUSTERINFO'])(
  'refuses %s by name',
  async (name) => {
    const { call } = await start();
    await expect(call(`${name} i`)).rejects.toThrow(`ERR ${name} is not supported: `);
  },
);

it('sorts by a JSON number that may be null or an array', async () => {
  const documents = { a: '3', b: 'null', c: '-2', d: '[5,1]' };
  const { call } = await start([
    'FT.CREATE i ON JSON SCHEMA $.n AS n NUMERIC',
    'JSON.SET none $ {}',
    ...Object.entries(documents).map(([key, n]) => `JSON.SET ${key} $ {"n":${n}}`),
  ]);
  const sort = (options: string) => call(`FT.SEARCH i * NOCONTENT WITHSORTKEYS SORTBY n ${options}`);
  expect(await sort('DIALECT 3')).toEqual([5, 'b', null, 'c', '#-2', 'a', '#3', 'd', '#5', 'none', null]);
  expect(await sort('DESC DIALECT 3')).toEqual([5, 'd', '#5', 'a', '#3', 'c', '#-2', 'b', null, 'none', null]);
  await expect(sort('ASC')).rejects.toThrow("Error converting string '[5,1]' to number");
});

it('expands JSON into RESP3', async () => {
  const { server } = await start([
    'FT.CREATE i ON JSON SCHEMA $.n AS n NUMERIC SORTABLE',
    'JSON.SET a $ {"n":2,"list":[true,null,"é",[1.0]]}',
  ]);
  const call = command(connect(server, { protocol: 3 }));
  const search = async (options: string) => JSON.stringify(await call(`FT.SEARCH i * FORMAT EXPAND ${options}`));
  expect(await search('DIALECT 3')).toMatch(/"format"."EXPAND".*"\$".\[."n".2,"list".\[1,null,"é",\[1\]\].\]/);
  expect(await search('RETURN 2 n $.list[0]')).toMatch(/"n".2,"\$.list\[0\]".\[1\]/);
  expect(JSON.stringify(await call('FT.SEARCH i * DIALECT 2 FORMAT EXPAND'))).toBe(await search('DIALECT 3'));
  await expect(search('DIALECT 2')).rejects.toThrow('EXPAND format requires dialect 3 or greater');
  await expect(call('FT.AGGREGATE i * FORMAT EXPAND DIALECT 3')).rejects.toThrow('not supported by FT.AGGREGATE');
});
