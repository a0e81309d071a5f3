import { between, command, mostly, oneOf, optional, type Part, repeat } from '../diff/grammar';

/** Other families' commands don't reach these keys, since Redis refuses to COPY a sketch. */
const sketch = mostly(oneOf('cms1', 'cms2', 'cms3'), 'topk1');
const top = mostly(oneOf('topk1', 'topk2', 'topk3'), 'tdigest1');
const digest = mostly(oneOf('tdigest1', 'tdigest2', 'tdigest3'), 'cms1');
const item = oneOf('', 'a', 'bb', 'ccc', 'dddd', 'eeeee', '\xff\xfe\xfd', '__proto__', between(0, 9));
const items = repeat(1, 4, item);
const amount = mostly(between(0, 9), oneOf('4294967290', '-1'));
const weight = mostly(between(-1, 3), oneOf('4294967296', '9223372036854775807'));
const observation: Part = (dice) => String(dice.below(2e9) / 1e7 - 100);
const fraction = mostly((dice) => String(dice.below(101) / 100), oneOf('0', '1', '1.5'));
/** Sizes are kept from damage, which could make them gigabytes. */
const INTACT = { intact: true };

export const templates = [
  command(['CMS.INITBYDIM', sketch, mostly('7', between(0, 3)), '3'], INTACT),
  command(['CMS.INITBYPROB', sketch, oneOf('0.3', '0.001', '1'), oneOf('0.125', '0.01', '0')], INTACT),
  command(['CMS.INCRBY', sketch, repeat(1, 3, item, amount)], { weight: 2 }),
  command(['CMS.QUERY', sketch, items]),
  command(['CMS.MERGE', sketch, '2', sketch, sketch, optional('WEIGHTS', weight, weight)]),
  command(['CMS.INFO', sketch]),
  // A decay of 1 leaves nothing to chance.
  command(['TOPK.RESERVE', top, between(0, 7), between(1, 8), between(1, 3), '1'], INTACT),
  command(['TOPK.ADD', top, items], { weight: 2, ...INTACT }),
  // After a bad increment, Redis's reply is shorter than it says.
  command(['TOPK.INCRBY', top, repeat(1, 3, item, between(0, 5))], INTACT),
  command([oneOf('TOPK.QUERY', 'TOPK.COUNT'), top, items]),
  command(['TOPK.LIST', top, optional('WITHCOUNT')]),
  command(['TOPK.INFO', top]),
  command(['TDIGEST.CREATE', digest, optional('COMPRESSION', between(0, 30))], INTACT),
  // Redis can't estimate from a single observation.
  command(['TDIGEST.ADD', digest, repeat(2, 40, observation)], { weight: 3, ...INTACT }),
  command(['TDIGEST.MERGE', digest, '2', digest, digest, optional('COMPRESSION', '20'), optional('OVERRIDE')], {
    weight: 0.3,
    ...INTACT,
  }),
  command(['TDIGEST.RESET', digest], { weight: 0.2 }),
  command([oneOf('TDIGEST.MIN', 'TDIGEST.MAX', 'TDIGEST.INFO'), digest]),
  command(['TDIGEST.QUANTILE', digest, repeat(1, 4, fraction)]),
  command([oneOf('TDIGEST.CDF', 'TDIGEST.RANK', 'TDIGEST.REVRANK'), digest, repeat(1, 4, observation)]),
  command([oneOf('TDIGEST.BYRANK', 'TDIGEST.BYREVRANK'), digest, repeat(1, 4, between(0, 80))]),
  command(['TDIGEST.TRIMMED_MEAN', digest, fraction, fraction]),
];
