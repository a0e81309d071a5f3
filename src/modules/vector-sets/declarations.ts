import { family } from '../../commands/framework/family';
import { keyAt } from '../../engine/key-specs';
import {
  vadd,
  vcard,
  vdim,
  vemb,
  vgetattr,
  vinfo,
  vismember,
  vlinks,
  vrandmember,
  vrange,
  vrem,
  vsetattr,
  vsim,
} from './vector-sets.lazy';

/** Redis asks for the right to write the key even of the commands that only read it. */
const COMMON = { keys: [keyAt(1, 'RW access update')], since: '8.0.0' } as const;
const READS = { ...COMMON, flags: ['readonly'] } as const;
const READS_FAST = { ...COMMON, flags: ['readonly', 'fast'] } as const;

export const vectorSetCommands = family('module', [
  {
    ...COMMON,
    name: 'vadd',
    arity: -5,
    flags: ['write', 'denyoom'],
    syntax:
      'key [REDUCE dim] <FP32 vector | VALUES count value [value ...]> element [CAS] [NOQUANT | Q8 | BIN] [EF effort] [SETATTR attributes] [M links]',
    summary: 'Adds an element to a vector set, or replaces its vector.',
    run: vadd,
  },
  {
    ...COMMON,
    name: 'vrem',
    arity: 3,
    flags: ['write'],
    syntax: 'key element',
    summary: 'Removes an element from a vector set.',
    run: vrem,
  },
  {
    ...COMMON,
    name: 'vsetattr',
    arity: 4,
    flags: ['write', 'fast'],
    syntax: 'key element attributes',
    summary: 'Sets or removes the attributes of an element.',
    run: vsetattr,
  },
  {
    ...READS,
    name: 'vsim',
    arity: -4,
    syntax:
      'key <ELE element | FP32 vector | VALUES count value [value ...]> [WITHSCORES] [WITHATTRIBS] [COUNT count] [EPSILON delta] [EF effort] [FILTER expression] [FILTER-EF effort] [TRUTH] [NOTHREAD]',
    summary: 'Finds the elements most similar to a vector.',
    run: vsim,
  },
  {
    ...READS_FAST,
    name: 'vcard',
    arity: 2,
    syntax: 'key',
    summary: 'Counts the elements of a vector set.',
    run: vcard,
  },
  {
    ...READS_FAST,
    name: 'vdim',
    arity: 2,
    syntax: 'key',
    summary: 'Gives the dimension of the vectors in a set.',
    run: vdim,
  },
  {
    ...READS_FAST,
    name: 'vinfo',
    arity: 2,
    syntax: 'key',
    summary: 'Describes a vector set.',
    run: vinfo,
  },
  {
    ...READS_FAST,
    name: 'vemb',
    arity: -3,
    syntax: 'key element [RAW]',
    summary: 'Gives the vector of an element.',
    run: vemb,
  },
  {
    ...READS_FAST,
    name: 'vgetattr',
    arity: 3,
    syntax: 'key element',
    summary: 'Gives the attributes of an element.',
    run: vgetattr,
  },
  {
    ...READS_FAST,
    name: 'vlinks',
    arity: -3,
    syntax: 'key element [WITHSCORES]',
    summary: 'Gives the neighbours of an element in each layer of the graph.',
    run: vlinks,
  },
  {
    ...READS,
    name: 'vismember',
    arity: 3,
    syntax: 'key element',
    summary: 'Says whether an element is in a vector set.',
    run: vismember,
  },
  {
    ...READS,
    name: 'vrandmember',
    arity: -2,
    syntax: 'key [count]',
    summary: 'Gives random elements of a vector set.',
    run: vrandmember,
  },
  {
    ...READS,
    name: 'vrange',
    arity: -4,
    since: '8.4.0',
    syntax: 'key start end [count]',
    summary: 'Gives the elements whose names are in a range.',
    run: vrange,
  },
]);
