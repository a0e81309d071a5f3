import { family } from '../../../commands/framework/family';
import { keyAt } from '../../../engine/key-specs';
import { add, count, incrby, info, list, query, reserve } from './top-k.lazy';

const COMMON = { categories: ['topk'], since: '8.0.0' } as const;
const FAST = { categories: ['fast', 'topk'] } as const;
const READS = { ...COMMON, flags: ['readonly'], keys: [keyAt(1, 'RO access')] } as const;
const WRITES = { ...COMMON, flags: ['write', 'denyoom'], keys: [keyAt(1, 'RW update')] } as const;

export const topKCommands = family('module', [
  {
    ...WRITES,
    ...FAST,
    name: 'topk.reserve',
    arity: -3,
    syntax: 'key topk [width depth decay]',
    summary: 'Creates a list of the most frequent items.',
    run: reserve,
  },
  {
    ...WRITES,
    name: 'topk.add',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Counts items, and gives those that they expel.',
    run: add,
  },
  {
    ...WRITES,
    name: 'topk.incrby',
    arity: -4,
    syntax: 'key item increment [item increment ...]',
    summary: 'Counts items several times each.',
    run: incrby,
  },
  {
    ...READS,
    name: 'topk.query',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Tells whether items are in the list.',
    run: query,
  },
  {
    ...READS,
    name: 'topk.count',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Estimates the counts of items.',
    run: count,
  },
  {
    ...READS,
    name: 'topk.list',
    arity: -2,
    syntax: 'key [WITHCOUNT]',
    summary: 'Gives the most frequent items.',
    run: list,
  },
  {
    ...READS,
    ...FAST,
    name: 'topk.info',
    arity: 2,
    syntax: 'key',
    summary: "Gives a list's shape and decay.",
    run: info,
  },
]);
