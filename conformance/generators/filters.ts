import { value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, repeat } from '../diff/grammar';

/** Other families' commands don't reach these keys, since Redis refuses to COPY a filter. */
const bloom = mostly(oneOf('bloom1', 'bloom2', 'bloom3'), 'cuckoo1');
const cuckoo = mostly(oneOf('cuckoo1', 'cuckoo2', 'cuckoo3'), 'bloom1');
const item = mostly(between(0, 60), value);
const items = repeat(1, 12, item);
/** Small, so that filters fill up and grow. */
const capacity = mostly(between(1, 16), oneOf('0', '-1', '1073741825'));
const errorRate = mostly(oneOf('0.1', '0.01', '0.001', '0.125', '0.9'), oneOf('0', '1', 'x'));
const expansion = ['EXPANSION', mostly(between(0, 3), oneOf('-1', '32769'))];
const insertOption = oneOf(['CAPACITY', capacity], ['ERROR', errorRate], expansion, 'NOCREATE', 'NONSCALING');
const bucketSize = ['BUCKETSIZE', between(0, 4)];
const iterations = ['MAXITERATIONS', between(0, 6)];
/** A damaged number could ask for gigabytes, or for a cuckoo filter's chunk at a place where Redis reads out of bounds. */
const intact = true;

export const templates = [
  command(['BF.RESERVE', bloom, errorRate, capacity, optional(expansion), optional('NONSCALING')], {
    weight: 2,
    intact,
  }),
  command(['BF.INSERT', bloom, repeat(0, 3, insertOption), 'ITEMS', items], { weight: 2, intact }),
  command([oneOf('BF.ADD', 'BF.EXISTS'), bloom, item], { weight: 2 }),
  command([oneOf('BF.MADD', 'BF.MEXISTS'), bloom, items], { weight: 3 }),
  command([oneOf('BF.CARD', 'BF.DEBUG'), bloom]),
  command(['BF.INFO', bloom, optional(oneOf('CAPACITY', 'SIZE', 'FILTERS', 'ITEMS', 'EXPANSION'))]),
  command(['BF.SCANDUMP', bloom, between(1, 40)], { intact }),
  command(['BF.LOADCHUNK', bloom, between(-1, 40), oneOf('a', 'abc')], { weight: 0.3 }),
  command(['CF.RESERVE', cuckoo, capacity, repeat(0, 3, oneOf(bucketSize, iterations, expansion))], {
    weight: 3,
    intact,
  }),
  command([oneOf('CF.INSERT', 'CF.INSERTNX'), cuckoo, 'CAPACITY', capacity, optional('NOCREATE'), 'ITEMS', items], {
    weight: 3,
    intact,
  }),
  command([oneOf('CF.ADD', 'CF.ADDNX', 'CF.EXISTS', 'CF.COUNT'), cuckoo, item], { weight: 3 }),
  command(['CF.MEXISTS', cuckoo, items]),
  command(['CF.DEL', cuckoo, item], { weight: 10 }),
  command([oneOf('CF.INFO', 'CF.DEBUG', 'CF.COMPACT'), cuckoo], { weight: 2 }),
  command(['CF.SCANDUMP', cuckoo, between(-1, 1)], { intact }),
  command(['DEL', oneOf(bloom, cuckoo)], { weight: 0.5 }),
];
