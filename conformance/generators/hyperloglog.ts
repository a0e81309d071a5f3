import { keyOf, value } from '../diff/arguments';
import { between, command, oneOf, repeat } from '../diff/grammar';

const sketch = keyOf('hll');
/** String commands can damage other keys, and Redis writes on into a damaged sketch where we refuse to. */
const intactSketch = oneOf('hll1', 'hll2', 'hll3');
const element = between(0, 1_000_000_000);

export const templates = [
  command(['PFADD', intactSketch, repeat(0, 4, oneOf(value, element))], { weight: 8 }),
  // A few of these outgrow the sparse encoding.
  command(['PFADD', intactSketch, repeat(50, 600, element)]),
  command(['PFCOUNT', repeat(1, 3, sketch)], { weight: 5 }),
  command(['PFMERGE', intactSketch, repeat(0, 2, sketch)], { weight: 2, intact: true }),
  command(['PFDEBUG', oneOf('ENCODING', 'ENCODING', 'DECODE', 'DECODE', 'TODENSE'), sketch]),
  command(['PFDEBUG', 'GETREG', sketch], { weight: 0.05 }),
  command([oneOf('GET', 'DEL'), sketch], { weight: 2 }),
];
