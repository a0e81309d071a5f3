// Queries of time series, which a peer older than Redis 8 has only if it is told to load the module.

import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { padded, RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const SENSORS = 2000;
const SAMPLES = 500;
const KEY = `sensor:${RANDOM}`;

const LABELLED_SERIES: KeyedShape = {
  keys: SENSORS,
  needs: 'TS.RANGE',
  async fill({ connection }, options) {
    const count = scaled(SENSORS, options);
    const key = (index: number): string => `sensor:${padded(index)}`;
    await connection.load(count, (index) => ['TS.CREATE', key(index), 'LABELS', 'kind', 'heat', 'id', padded(index)]);
    await connection.load(count, (index) => [
      'TS.MADD',
      ...Array.from({ length: SAMPLES }, (_, at) => [key(index), `${at * 1000}`, `${20 + (at % 17) / 4}`]).flat(),
    ]);
  },
};

export const SERIES_QUERY_LOADS: readonly Load[] = [
  commandLoad('TS.RANGE of 100', LABELLED_SERIES, ['TS.RANGE', KEY, '200000', '299000']),
  commandLoad('TS.RANGE, 500 averaged', LABELLED_SERIES, ['TS.RANGE', KEY, '-', '+', 'AGGREGATION', 'avg', '60000']),
  commandLoad('TS.MGET, 1 of 2,000', LABELLED_SERIES, ['TS.MGET', 'FILTER', 'kind=heat', `id=${RANDOM}`]),
];
