// Loads of Bloom and cuckoo filters, which a peer older than Redis 8 has only if it is told to load their module.

import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { padded, RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const ITEMS = 1_000_000;
const ITEM = `user:${RANDOM}`;

/** One filter with room for all the items, that holds every other one. */
function halfFull(prefix: 'BF' | 'CF', ...sizes: string[]): KeyedShape {
  return {
    keys: ITEMS,
    needs: `${prefix}.ADD`,
    async fill({ connection }, options) {
      await connection.call(`${prefix}.RESERVE`, 'filter', ...sizes);
      await connection.load(scaled(ITEMS / 2, options), (index) => [
        `${prefix}.ADD`,
        'filter',
        `user:${padded(2 * index)}`,
      ]);
    },
  };
}

const BLOOM = halfFull('BF', '0.01', String(ITEMS));
const CUCKOO = halfFull('CF', String(2 * ITEMS));

export const FILTER_LOADS: readonly Load[] = [
  commandLoad('BF.ADD', BLOOM, ['BF.ADD', 'filter', ITEM]),
  commandLoad('BF.EXISTS', BLOOM, ['BF.EXISTS', 'filter', ITEM]),
  commandLoad('CF.ADDNX', CUCKOO, ['CF.ADDNX', 'filter', ITEM]),
  commandLoad('CF.EXISTS', CUCKOO, ['CF.EXISTS', 'filter', ITEM]),
];
