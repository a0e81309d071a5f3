import { family } from '../../../commands/framework/family';
import { keyAt } from '../../../engine/key-specs';
import { add, card, debug, exists, info, insert, loadchunk, madd, mexists, reserve, scandump } from './bloom.lazy';

const COMMON = { categories: ['bloom'], since: '8.0.0' } as const;
const READS = { ...COMMON, flags: ['readonly', 'fast'], keys: [keyAt(1, 'RO access')] } as const;
const GROWS = { ...COMMON, flags: ['write', 'denyoom'], keys: [keyAt(1, 'RW insert')] } as const;

export const bloomCommands = family('module', [
  {
    ...GROWS,
    name: 'bf.reserve',
    arity: -4,
    syntax: 'key error_rate capacity [EXPANSION expansion] [NONSCALING]',
    summary: 'Creates a Bloom filter.',
    run: reserve,
  },
  { ...GROWS, name: 'bf.add', arity: 3, syntax: 'key item', summary: 'Adds an item to a Bloom filter.', run: add },
  {
    ...GROWS,
    name: 'bf.madd',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Adds items to a Bloom filter.',
    run: madd,
  },
  {
    ...GROWS,
    name: 'bf.insert',
    arity: -4,
    syntax: 'key [CAPACITY capacity] [ERROR error] [EXPANSION expansion] [NOCREATE] [NONSCALING] ITEMS item [item ...]',
    summary: 'Adds items to a Bloom filter, and says how to create it.',
    run: insert,
  },
  {
    ...READS,
    name: 'bf.exists',
    arity: 3,
    syntax: 'key item',
    summary: 'Says whether a Bloom filter may hold an item.',
    run: exists,
  },
  {
    ...READS,
    name: 'bf.mexists',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Says which items a Bloom filter may hold.',
    run: mexists,
  },
  {
    ...READS,
    name: 'bf.card',
    arity: 2,
    syntax: 'key',
    summary: 'Counts the items added to a Bloom filter.',
    run: card,
  },
  {
    ...READS,
    name: 'bf.info',
    arity: -2,
    syntax: 'key [CAPACITY | SIZE | FILTERS | ITEMS | EXPANSION]',
    summary: 'Describes a Bloom filter.',
    run: info,
  },
  {
    ...READS,
    name: 'bf.debug',
    arity: -1,
    syntax: 'key',
    summary: 'Describes each layer of a Bloom filter.',
    run: debug,
  },
  {
    ...READS,
    name: 'bf.scandump',
    arity: 3,
    syntax: 'key iterator',
    summary: 'Gives the next chunk of a Bloom filter.',
    run: scandump,
  },
  {
    ...GROWS,
    name: 'bf.loadchunk',
    arity: 4,
    syntax: 'key iterator data',
    summary: 'Loads a chunk from BF.SCANDUMP.',
    run: loadchunk,
  },
]);
