// Writes to time series, which a peer has only if it is told to load the module.

import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { padded, RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const SENSORS = 1000;
const SAMPLES = 1_000_000;
const START = 1_700_000_000_000;

/** A reading each second from every sensor. */
export const SERIES: KeyedShape = {
  keys: SENSORS,
  needs: 'TS.ADD',
  fill({ connection }, options) {
    const sensors = scaled(SENSORS, options);
    return connection.load(scaled(SAMPLES, options), (index) => {
      const second = Math.floor(index / sensors);
      const reading = (20 + 5 * Math.sin(second / 60)).toFixed(1);
      const key = `sensor:${padded(index % sensors)}`;
      return ['TS.ADD', key, String(START + second * 1000), reading, 'DUPLICATE_POLICY', 'LAST'];
    });
  },
};

export const TIME_SERIES_LOADS: readonly Load[] = [
  commandLoad('TS.GET', SERIES, ['TS.GET', `sensor:${RANDOM}`]),
  commandLoad('TS.ADD', SERIES, ['TS.ADD', `sensor:${RANDOM}`, '*', `21.${RANDOM}`]),
];
