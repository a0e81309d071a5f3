import { family } from '../../commands/framework/family';
import { keyAt } from '../../engine/key-specs';
import { mget, mrange, mrevrange, queryindex, range, revrange } from './queries/commands.lazy';

const READS = { categories: ['timeseries'], since: '8.0.0', flags: ['readonly'] } as const;
const FILTERS = 'fromTimestamp toTimestamp [LATEST] [FILTER_BY_TS ts [ts ...]] [FILTER_BY_VALUE min max]';
const BUCKETS = '[COUNT count] [ALIGN align] [AGGREGATION aggregators bucketDuration [BUCKETTIMESTAMP bt] [EMPTY]]';
const LABELS = '[WITHLABELS | SELECTED_LABELS label [label ...]]';
const MATCHERS = 'filterExpr [filterExpr ...]';
const OF_ONE = { ...READS, arity: -4, keys: [keyAt(1, 'RO access')], syntax: `key ${FILTERS} ${BUCKETS}` } as const;
const OF_MANY = {
  ...READS,
  arity: -4,
  syntax: `${FILTERS} ${LABELS} ${BUCKETS} FILTER ${MATCHERS} [GROUPBY label REDUCE reducer]`,
} as const;

export const queryCommands = family('module', [
  { ...OF_ONE, name: 'ts.range', summary: 'Gives the samples or buckets in a span of time.', run: range },
  { ...OF_ONE, name: 'ts.revrange', summary: 'Gives a range, newest first.', run: revrange },
  { ...OF_MANY, name: 'ts.mrange', summary: 'Gives a range of each series whose labels match.', run: mrange },
  { ...OF_MANY, name: 'ts.mrevrange', summary: 'Gives a range of each matching series, newest first.', run: mrevrange },
  {
    ...READS,
    name: 'ts.mget',
    arity: -3,
    syntax: `[LATEST] ${LABELS} FILTER ${MATCHERS}`,
    summary: 'Gives the last sample of each series whose labels match.',
    run: mget,
  },
  {
    ...READS,
    name: 'ts.queryindex',
    arity: -2,
    syntax: MATCHERS,
    summary: 'Lists the series whose labels match.',
    run: queryindex,
  },
]);
