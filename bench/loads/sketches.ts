// Loads of count-min sketches, top-k lists and t-digests.

import type { Load } from '../harness/load';
import { RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const DISTINCT_ITEMS = 100_000;

function sketch(create: string, ...shape: string[]): KeyedShape {
  return { keys: DISTINCT_ITEMS, needs: create, fill: ({ connection }) => connection.call(create, 'sketch', ...shape) };
}

export const SKETCH_LOADS: readonly Load[] = [
  commandLoad('CMS.INCRBY', sketch('CMS.INITBYDIM', '2000', '7'), ['CMS.INCRBY', 'sketch', RANDOM, '1']),
  commandLoad('TOPK.ADD', sketch('TOPK.RESERVE', '50', '2000', '7', '0.925'), ['TOPK.ADD', 'sketch', RANDOM]),
  commandLoad('TDIGEST.ADD', sketch('TDIGEST.CREATE'), ['TDIGEST.ADD', 'sketch', `0.${RANDOM}`]),
];
