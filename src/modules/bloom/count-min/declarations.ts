import { family } from '../../../commands/framework/family';
import { countedKeys, keyAt } from '../../../engine/key-specs';
import { incrby, info, initbydim, initbyprob, merge, query } from './count-min.lazy';

const COMMON = { categories: ['cms'], since: '8.0.0' } as const;
const FAST = { categories: ['fast', 'cms'] } as const;
const READS = { ...COMMON, flags: ['readonly'], keys: [keyAt(1, 'RO access')] } as const;
const WRITES = { ...COMMON, flags: ['write', 'denyoom'], keys: [keyAt(1, 'RW update')] } as const;

export const countMinCommands = family('module', [
  {
    ...WRITES,
    ...FAST,
    name: 'cms.initbydim',
    arity: 4,
    syntax: 'key width depth',
    summary: 'Creates a count-min sketch of a given shape.',
    run: initbydim,
  },
  {
    ...WRITES,
    ...FAST,
    name: 'cms.initbyprob',
    arity: 4,
    syntax: 'key error probability',
    summary: 'Creates a count-min sketch for a given accuracy.',
    run: initbyprob,
  },
  {
    ...WRITES,
    name: 'cms.incrby',
    arity: -4,
    syntax: 'key item increment [item increment ...]',
    summary: 'Adds to the counts of items.',
    run: incrby,
  },
  {
    ...READS,
    name: 'cms.query',
    arity: -3,
    syntax: 'key item [item ...]',
    summary: 'Estimates the counts of items.',
    run: query,
  },
  {
    ...WRITES,
    name: 'cms.merge',
    arity: -4,
    // Redis leaves the sources out, which lets a user read keys that its ACL forbids.
    keys: [keyAt(1, 'RW update'), countedKeys(2, 'RO access')],
    syntax: 'destination numkeys source [source ...] [WEIGHTS weight [weight ...]]',
    summary: 'Stores a weighted sum of sketches.',
    run: merge,
  },
  {
    ...READS,
    ...FAST,
    name: 'cms.info',
    arity: 2,
    syntax: 'key',
    summary: "Gives a sketch's shape and total count.",
    run: info,
  },
]);
