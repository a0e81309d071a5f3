import { between, command, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

// Its own keys, which no other family moves: Redis's index of labels mixes up the databases.
const series = oneOf('series:a', 'series:b', 'series:c', 'series:d');
const time = between(0, 120);
// Sums of these are exact, so the order in which a group's series are added doesn't show.
const reading = mostly(between(-20, 20), oneOf('0.5', '-2.25', 'nan'));
const labels: Part = ['LABELS', 'kind', oneOf('x', 'y'), optional('zone', oneOf('1', '2', '3'))];
const filter: Part = [
  'FILTER',
  oneOf('kind=x', 'kind=(x,y)', 'zone=(1,2)'),
  optional(oneOf('zone=', 'zone!=', 'zone!=1', 'kind!=(y,z)', 'zone=3')),
];
const shown = optional(oneOf('WITHLABELS', ['SELECTED_LABELS', repeat(1, 2, oneOf('kind', 'zone', 'none'))]));

const REDUCERS = [
  'min',
  'max',
  'sum',
  'avg',
  'range',
  'count',
  'countnan',
  'countall',
  'std.p',
  'std.s',
  'var.p',
  'var.s',
];
const aggregator = oneOf(...REDUCERS, 'first', 'last');
const span: Part = [oneOf('-', between(0, 60)), oneOf('+', between(60, 130))];
const sieves: Part = [
  optional('FILTER_BY_TS', repeat(5, 30, time)),
  optional('FILTER_BY_VALUE', between(-20, 0), between(0, 20)),
];
const duration = oneOf('5', '7', '30');
const buckets = (aggregators: Part): Part => [
  ['AGGREGATION', aggregators, duration],
  optional('BUCKETTIMESTAMP', oneOf('-', '+', '~')),
  optional('EMPTY'),
];
const count = optional('COUNT', between(1, 6));
const options = oneOf(
  [span, sieves, count],
  [
    span,
    sieves,
    count,
    optional('ALIGN', oneOf('start', 'end', time)),
    buckets(oneOf(aggregator, 'last,countnan,avg')),
  ],
  // Redis's time-weighted averages go wrong with filters, with BUCKETTIMESTAMP, and with a bucket that starts before 0.
  [span, count, 'AGGREGATION', oneOf('twa', 'max,twa'), duration, optional('EMPTY')],
);

const commands = [
  command(['TS.ADD', series, time, reading, 'ON_DUPLICATE', 'LAST', labels], { weight: 12 }),
  command(['TS.ALTER', series, labels]),
  command([oneOf('TS.RANGE', 'TS.REVRANGE'), series, options], { weight: 6 }),
  command(
    [
      oneOf('TS.MRANGE', 'TS.MREVRANGE'),
      options,
      shown,
      filter,
      optional('GROUPBY', oneOf('kind', 'zone'), 'REDUCE', oneOf(...REDUCERS.slice(0, 2), 'count', 'range')),
    ],
    { weight: 4 },
  ),
  command([
    oneOf('TS.MRANGE', 'TS.MREVRANGE'),
    span,
    count,
    shown,
    filter,
    'GROUPBY',
    'kind',
    'REDUCE',
    oneOf(...REDUCERS),
  ]),
  command(['TS.MGET', shown, filter]),
];

// A junk bound or duration could ask Redis for more empty buckets than it has memory for.
export const templates = commands.map((template) => ({ ...template, intact: true }));
