import { family } from '../../../commands/framework/family';
import { keyAt } from '../../../engine/key-specs';
import {
  add,
  addnx,
  compact,
  count,
  debug,
  del,
  exists,
  info,
  insert,
  insertnx,
  loadchunk,
  mexists,
  reserve,
  scandump,
} from './cuckoo.lazy';

const COMMON = { categories: ['cuckoo'], since: '8.0.0' } as const;
const READS = { ...COMMON, flags: ['readonly', 'fast'], keys: [keyAt(1, 'RO access')] } as const;
const GROWS = { ...COMMON, flags: ['write', 'denyoom'], keys: [keyAt(1, 'RW insert')] } as const;
const SHRINKS = { ...COMMON, flags: ['write', 'fast'], keys: [keyAt(1, 'RW delete')] } as const;

export const cuckooCommands = family('module', [
  {
    ...GROWS,
    name: 'cf.reserve',
    arity: -3,
    syntax: 'key capacity [BUCKETSIZE bucketsize] [MAXITERATIONS maxiterations] [EXPANSION expansion]',
    summary: 'Creates a cuckoo filter.',
    run: reserve,
  },
  { ...GROWS, name: 'cf.add', arity: 3, syntax: 'key item', summary: 'Adds an item to a cuckoo filter.', run: add },
  {
    ...GROWS,
    name: 'cf.addnx',
    arity: 3,
    syntax: 'key item',
    summary: 'Adds an item unless a cuckoo filter may hold it.',
    run: addnx,
  },
  {
    ...GROWS,
    name: 'cf.insert',
    arity: -4,
    syntax: 'key [CAPACITY capacity] [NOCREATE] ITEMS item [item ...]',
    summary: 'Adds items to a cuckoo filter.',
    run: insert,
  },
  {
    ...GROWS,
    name: 'cf.insertnx',
    arity: -4,
    syntax: 'key [CAPACITY capacity] [NOCREATE] ITEMS item [item ...]',
    summary: 'Adds the items that a cuckoo filter lacks.',
    run: insertnx,
  },
  {
    ...READS,
    name: 'cf.exists',
    arity: 3,
    syntax: 'key item',
    summary: 'Says whether a cuckoo filter may hold an item.',
    run: exists,
  },
  {
    ...READS,
    name: 'cf.mexists',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Says which items a cuckoo filter may hold.',
    run: mexists,
  },
  {
    ...READS,
    name: 'cf.count',
    arity: 3,
    syntax: 'key item',
    summary: 'Estimates how many times a cuckoo filter holds an item.',
    run: count,
  },
  {
    ...SHRINKS,
    name: 'cf.del',
    arity: 3,
    syntax: 'key item',
    summary: 'Removes an item from a cuckoo filter, once.',
    run: del,
  },
  // Redis declares it read-only, though it changes the filter and is passed on to replicas.
  {
    ...SHRINKS,
    name: 'cf.compact',
    arity: -1,
    syntax: 'key',
    summary: "Moves a cuckoo filter's items to its oldest layers.",
    run: compact,
  },
  { ...READS, name: 'cf.info', arity: 2, syntax: 'key', summary: 'Describes a cuckoo filter.', run: info },
  {
    ...READS,
    name: 'cf.debug',
    arity: -1,
    syntax: 'key',
    summary: 'Describes a cuckoo filter in one line.',
    run: debug,
  },
  {
    ...READS,
    name: 'cf.scandump',
    arity: 3,
    syntax: 'key iterator',
    summary: 'Gives the next chunk of a cuckoo filter.',
    run: scandump,
  },
  {
    ...GROWS,
    name: 'cf.loadchunk',
    arity: 4,
    syntax: 'key iterator data',
    summary: 'Loads a chunk from CF.SCANDUMP.',
    run: loadchunk,
  },
]);
