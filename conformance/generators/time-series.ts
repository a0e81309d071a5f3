import { keyOf } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

const series = keyOf('samples');
const time = between(0, 60);
const number = mostly(between(-9, 9), oneOf('0.25', '1e3', '-17.125', '0.1'));
const reading = mostly(number, oneOf('nan', 'inf', '.5'));
const policy = oneOf('block', 'first', 'LAST', 'min', 'max', 'sum');
const settings: Part = [
  mostly([], ['RETENTION', between(0, 50)]),
  optional('DUPLICATE_POLICY', policy),
  mostly([], ['IGNORE', between(0, 9), between(0, 5)]),
  mostly([], ['LABELS', repeat(0, 2, oneOf('room', 'unit'), mostly(oneOf('a', 'b'), '(c)'))]),
];
const creation: Part = [mostly([], ['ENCODING', oneOf('COMPRESSED', 'UNCOMPRESSED')]), settings];
const aggregator = oneOf('min', 'max', 'sum', 'avg', 'count', 'first', 'last', 'range', 'var.s', 'twa', 'countnan');

export const templates = [
  command(['TS.CREATE', series, creation]),
  command(['TS.ALTER', series, settings]),
  command(['TS.ADD', series, time, reading, optional('ON_DUPLICATE', policy), creation], { weight: 8 }),
  command(['TS.MADD', repeat(1, 3, series, time, reading)], { weight: 2 }),
  // Damage could leave the time to the clock.
  command([oneOf('TS.INCRBY', 'TS.DECRBY'), series, number, 'TIMESTAMP', time, creation], { intact: true }),
  command(['TS.DEL', series, mostly(time, '-'), mostly(time, '+')]),
  command(['TS.GET', series, optional('LATEST')], { weight: 2 }),
  command(['TS.INFO', series], { mask: 'memoryUsage', weight: 2 }),
  // In order only: after any other write, Redis's destinations can be wrong.
  sequence(
    [
      ['TS.CREATE', '{rule}raw'],
      ['TS.CREATE', '{rule}rolled'],
      ['TS.CREATERULE', '{rule}raw', '{rule}rolled', 'AGGREGATION', aggregator, between(1, 30), optional(time)],
      ...[0, 10, 20, 30, 40].map((start) => ['TS.ADD', '{rule}raw', between(start, start + 9), reading]),
      ['TS.GET', '{rule}rolled'],
      ['DEL', '{rule}raw', '{rule}rolled'],
    ],
    { intact: true },
  ),
];
