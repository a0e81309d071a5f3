import { bulkString } from '../harness/connection';
import { LOAD_COLUMNS, type Load, loadRow } from '../harness/load';
import type { Server } from '../harness/server';
import type { Suite } from '../harness/suite';
import { CLIENTS, type Dataset, fill, SMALL_VALUES } from '../harness/traffic';

/** Fewer keys, since a million of these would take 16 GB in each server. */
const LARGE_VALUES: Dataset = { keys: 10_000, valueBytes: 16 * 1024 };

const VALUE = 'x'.repeat(SMALL_VALUES.valueBytes);
const ONE = ':1\r\n';

function get(name: string, pipeline: number, dataset: Dataset = SMALL_VALUES): Load {
  const reply = bulkString('x'.repeat(dataset.valueBytes));
  return { name, pipeline, dataset, reply, args: ['-t', 'get'], prepare: (server) => fill(server, dataset) };
}

function set(name: string, pipeline: number, dataset: Dataset = SMALL_VALUES): Load {
  return { name, pipeline, dataset, reply: '+OK\r\n', args: ['-t', 'set'] };
}

function command(name: string, reply: string, args: readonly string[]): Load {
  return { name: `${name} -P 16`, pipeline: 16, dataset: SMALL_VALUES, reply, args };
}

async function fillPastLimit(server: Server): Promise<void> {
  await fill(server, SMALL_VALUES);
  if ((await server.info('stats', 'evicted_keys')) === 0) throw new Error('the server is not evicting');
}

const LOADS: readonly Load[] = [
  get('GET -P 16', 16),
  set('SET -P 16', 16),
  { ...set('SET EX -P 16', 16), args: ['SET', 'key:__rand_int__', VALUE, 'EX', '3600'] },
  command('INCR', ONE, ['-t', 'incr']),
  get('GET -P 1', 1),
  set('SET -P 1', 1),
  command('LPUSH', ONE, ['-t', 'lpush']),
  command('HSET', ONE, ['-t', 'hset']),
  command('SADD', ONE, ['-t', 'sadd']),
  command('ZADD', ONE, ['-t', 'zadd']),
  command('XADD', bulkString('1700000000000-0'), ['XADD', 'stream', '*', 'field', VALUE]),
  {
    ...command('LRANGE 100', `*100\r\n${bulkString(VALUE).repeat(100)}`, ['LRANGE', 'list', '0', '99']),
    warmUpPipelines: 2000,
    prepare: (server) => server.connection.load(1000, () => ['LPUSH', 'list', VALUE]),
  },
  get('GET 16 KB -P 1', 1, LARGE_VALUES),
  set('SET 16 KB -P 1', 1, LARGE_VALUES),
  {
    ...set('SET evicting -P 16', 16),
    flags: ['--maxmemory', '32mb', '--maxmemory-policy', 'allkeys-lru'],
    prepare: fillPastLimit,
  },
];

export const suite: Suite = {
  description: [
    `\`redis-benchmark -r ${SMALL_VALUES.keys} -d ${SMALL_VALUES.valueBytes} -c ${CLIENTS}\`, with`,
    `\`-r ${LARGE_VALUES.keys}\` for 16 KB values. Every GET finds its key. A higher ratio is better.`,
    'The ceiling is the ratio reached by a Node responder that does no work.',
  ].join('\n'),
  columns: LOAD_COLUMNS,
  rows: LOADS.map(loadRow),
};
