import type { Command } from '../harness/connection';
import { interleave, mediansCell } from '../harness/rounds';
import { type Server, withServers } from '../harness/server';
import type { Options, Pair, Row, Suite } from '../harness/suite';

const SIZES = [100_000, 1_000_000];
const OPERATIONS_PER_ROUND = 50_000;
/** A prime, to step through a collection in an order that defeats the processor's cache. */
const STRIDE = 611_953;

interface Workload {
  readonly name: string;
  readonly complexity: string;
  readonly needs?: Row['needs'];
  /** Adds the element with this index. */
  add(key: string, index: number): Command;
  /** Run in turn, these leave the collection's size as it was. */
  readonly operations: readonly ((key: string, index: number) => Command)[];
}

const member = (index: number): string => `member:${index}`;
const rpush: Workload['add'] = (key, index) => ['RPUSH', key, member(index)];
const sadd: Workload['add'] = (key, index) => ['SADD', key, member(index)];
const hset: Workload['add'] = (key, index) => ['HSET', key, member(index), 'value'];
const zadd: Workload['add'] = (key, index) => ['ZADD', key, `${index}`, member(index)];
const xadd: Workload['add'] = (key, index) => ['XADD', key, `${index + 1}-0`, 'field', 'value'];

const WORKLOADS: readonly Workload[] = [
  { name: 'RPUSH, LPOP', complexity: '1', add: rpush, operations: [rpush, (key) => ['LPOP', key]] },
  {
    name: 'HDEL, HSET, HGET',
    complexity: '1',
    add: hset,
    operations: [(key, index) => ['HDEL', key, member(index)], hset, (key, index) => ['HGET', key, member(index)]],
  },
  {
    name: 'SPOP, SADD, SRANDMEMBER',
    complexity: '1',
    add: sadd,
    operations: [(key) => ['SPOP', key], (key) => ['SADD', key, `${Math.random()}`], (key) => ['SRANDMEMBER', key]],
  },
  {
    name: 'ZREM, ZADD',
    complexity: 'log n',
    add: zadd,
    operations: [(key, index) => ['ZREM', key, member(index)], zadd],
  },
  {
    name: 'ZRANK, ZRANGE by rank and score',
    complexity: 'log n',
    add: zadd,
    operations: [
      (key, index) => ['ZRANK', key, member(index)],
      (key, index) => ['ZRANGE', key, `${index}`, `${index}`],
      (key, index) => ['ZRANGE', key, `${index}`, '+inf', 'BYSCORE', 'LIMIT', '0', '1'],
    ],
  },
  {
    name: 'XRANGE from an id',
    complexity: 'log n',
    add: xadd,
    operations: [(key, index) => ['XRANGE', key, `${index}`, '+', 'COUNT', '1']],
  },
  {
    name: 'XADD with MAXLEN',
    complexity: '1',
    add: xadd,
    // Each collection is named by its size.
    operations: [(key) => ['XADD', key, 'MAXLEN', key, '*', 'field', 'value']],
  },
  {
    name: 'BF.ADD, BF.EXISTS',
    complexity: '1',
    needs: 'BF.ADD',
    add: (key, index) => ['BF.INSERT', key, 'CAPACITY', key, 'ITEMS', member(index)],
    operations: [(key, index) => ['BF.ADD', key, member(index)], (key, index) => ['BF.EXISTS', key, `${index}`]],
  },
  {
    name: 'TS.RANGE of ten samples',
    complexity: 'log n',
    needs: 'TS.ADD',
    add: (key, index) => ['TS.ADD', key, `${index * 1000}`, `${Math.sin(index)}`],
    operations: [(key, index) => ['TS.RANGE', key, `${index * 1000}`, '+', 'COUNT', '10']],
  },
];

/** Server CPU time for one operation, in microseconds. */
async function cost(server: Server, { operations }: Workload, size: number): Promise<number> {
  const count = OPERATIONS_PER_ROUND - (OPERATIONS_PER_ROUND % operations.length);
  const before = await server.cpuSeconds();
  await server.connection.load(count, (step) => {
    const index = (Math.floor(step / operations.length) * STRIDE) % size;
    return operations[step % operations.length](`${size}`, index);
  });
  return (((await server.cpuSeconds()) - before) * 1e6) / count;
}

async function costs(server: Server, workload: Workload): Promise<number[]> {
  const results: number[] = [];
  for (const size of SIZES) results.push(await cost(server, workload, size));
  return results;
}

async function compare(servers: Pair<Server>, workload: Workload, rounds: number): Promise<Pair<number[]>[]> {
  await Promise.all(
    [servers.subject, servers.redis].map(async (server) => {
      for (const size of SIZES) await server.connection.load(size, (index) => workload.add(`${size}`, index));
      await costs(server, workload);
    }),
  );
  return interleave(rounds, servers, (server) => costs(server, workload));
}

function scalingRow(workload: Workload): Row {
  return {
    name: workload.name,
    needs: workload.needs,
    async measure(options: Options): Promise<string[]> {
      const rounds = await withServers(options, [], (servers) => compare(servers, workload, options.rounds));
      return [
        `O(${workload.complexity})`,
        ...SIZES.map((_, at) => mediansCell(rounds, (sample) => sample[at])),
        mediansCell(rounds, ([small, large]) => large / small),
      ];
    },
  };
}

export const suite: Suite = {
  description: [
    'Server CPU time per operation on one collection, in µs, and how much it grows with ten times the elements.',
    'O(1) predicts 1.0, O(log n) 1.2 and O(n) 10. Cache misses add to that, for both servers.',
  ].join('\n'),
  columns: ['complexity', 'at 100,000', 'at 1,000,000', 'growth'],
  defaultRounds: 3,
  rows: WORKLOADS.map(scalingRow),
};
