import { family } from '../../commands/framework/family';
import { keyAt, keysFrom } from '../../engine/key-specs';
import { add, alter, create, createrule, decrby, del, deleterule, get, incrby, info, madd } from './series.lazy';

const COMMON = { categories: ['timeseries'], since: '8.0.0' } as const;

const READS = { ...COMMON, arity: -2, flags: ['readonly'], keys: [keyAt(1, 'RO access')] } as const;
const WRITES = { ...COMMON, flags: ['write'], keys: [keyAt(1, 'RW update')] } as const;
const GROWS = { ...WRITES, flags: ['write', 'denyoom'] } as const;
const INSERTS = { ...GROWS, keys: [keyAt(1, 'RW insert')] } as const;
const LINKS = { ...WRITES, keys: [keyAt(1, 'RO access'), keyAt(2, 'RW update')] } as const;

const SETTINGS =
  '[RETENTION milliseconds] [CHUNK_SIZE bytes] [DUPLICATE_POLICY policy] [IGNORE time-difference value-difference] ' +
  '[LABELS [name value ...]]';
const CREATION = `[ENCODING <COMPRESSED | UNCOMPRESSED>] ${SETTINGS}`;
const INCREMENTS = { ...GROWS, arity: -3, syntax: `key amount [TIMESTAMP timestamp] ${CREATION}` } as const;

export const seriesCommands = family('module', [
  {
    ...INSERTS,
    name: 'ts.create',
    arity: -2,
    syntax: `key ${CREATION}`,
    summary: 'Creates an empty time series.',
    run: create,
  },
  {
    ...GROWS,
    name: 'ts.alter',
    arity: -2,
    syntax: `key ${SETTINGS}`,
    summary: 'Changes the settings or the labels of a time series.',
    run: alter,
  },
  {
    ...INSERTS,
    name: 'ts.add',
    arity: -4,
    syntax: `key timestamp value [ON_DUPLICATE policy] ${CREATION}`,
    summary: 'Adds a sample, and creates the series if need be.',
    run: add,
  },
  {
    ...GROWS,
    name: 'ts.madd',
    arity: -4,
    keys: [keysFrom(1, 'RW insert', { step: 3 })],
    syntax: 'key timestamp value [key timestamp value ...]',
    summary: 'Adds samples to series that exist.',
    run: madd,
  },
  { ...INCREMENTS, name: 'ts.incrby', summary: 'Adds a sample that is the last value plus an amount.', run: incrby },
  { ...INCREMENTS, name: 'ts.decrby', summary: 'Adds a sample that is the last value less an amount.', run: decrby },
  {
    ...WRITES,
    name: 'ts.del',
    arity: 4,
    syntax: 'key from to',
    summary: 'Removes the samples in a range of time.',
    run: del,
  },
  { ...READS, name: 'ts.get', syntax: 'key [LATEST]', summary: 'Gives the last sample.', run: get },
  { ...READS, name: 'ts.info', syntax: 'key [DEBUG]', summary: 'Describes a time series.', run: info },
  {
    ...LINKS,
    name: 'ts.createrule',
    arity: -5,
    flags: ['write', 'fast'],
    syntax: 'source destination AGGREGATION aggregator bucket-duration [alignment]',
    summary: 'Has one series filled with aggregates of another.',
    run: createrule,
  },
  {
    ...LINKS,
    name: 'ts.deleterule',
    arity: 3,
    syntax: 'source destination',
    summary: 'Removes a compaction rule.',
    run: deleterule,
  },
]);
