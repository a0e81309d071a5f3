import { DRIFT_MS, keyOf, value } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

const stream = keyOf('stream');
const group = mostly('g', oneOf('h', '\xff'));
const consumer = oneOf('ann', 'bob', '');
const GREATEST = '18446744073709551615';
const oddId = oneOf(
  '0',
  '0-0',
  `3-${GREATEST}`,
  `${GREATEST}-${GREATEST}`,
  '18446744073709551616',
  '+2-01',
  '1-',
  '-',
  '+',
);
const plainId: Part = (dice) => `${dice.below(12)}${dice.pick(['', '-0', '-1', '-2'])}`;
const id = mostly(plainId, oddId);
const bound = (open: string): Part => oneOf(open, open, id, (dice) => `(${dice.below(12)}`);
/** Mostly rising, and never `*`, which depends on the time. */
const newId: Part = (dice) =>
  `${Math.floor(dice.next() / 12)}-${dice.pick(['*', '*', '*', '*', '1', '9007199254740993'])}`;
const fields = oneOf(['f', value], ['f', value], repeat(1, 3, oneOf('f', 'g', '7'), value));
const count = ['COUNT', between(-1, 4)];
const trim = [
  oneOf(['MAXLEN', optional(oneOf('~', '=')), between(-1, 12)], ['MINID', optional(oneOf('~', '=')), id]),
  mostly([], ['LIMIT', between(-1, 5)]),
];
const references = oneOf('KEEPREF', 'DELREF', 'ACKED');
const entriesRead = mostly([], ['ENTRIESREAD', between(-2, 9)]);
/** Always or never, however slow the run. */
const minIdle = mostly('0', oneOf('-1', '100000000'));
const claimOption = oneOf(
  'FORCE',
  'FORCE',
  'JUSTID',
  ['IDLE', '200000000'],
  ['TIME', '5000'],
  ['RETRYCOUNT', between(-1, 5)],
  ['LASTID', id],
);
const timed = { within: DRIFT_MS, mask: 'radix-tree-keys,radix-tree-nodes' };

export const templates = [
  command(['XADD', stream, newId, fields], { weight: 12, intact: true }),
  command(['XADD', stream, optional('NOMKSTREAM'), optional(trim), oneOf(newId, plainId, '0-0'), fields], {
    weight: 2,
    intact: true,
  }),
  command(['XTRIM', stream, trim]),
  command(['XLEN', stream]),
  command(['XRANGE', stream, bound('-'), bound('+'), optional(count)]),
  command(['XREVRANGE', stream, bound('+'), bound('-'), optional(count)]),
  command(['XDEL', stream, repeat(1, 3, id)], { weight: 2 }),
  command(['XSETID', stream, plainId, optional('ENTRIESADDED', between(-1, 30)), optional('MAXDELETEDID', id)]),
  command(['XREAD', optional(count), 'STREAMS', stream, mostly(id, oneOf('$', '+', '>'))]),
  command(['XREAD', 'STREAMS', stream, stream, id, id]),
  sequence([['MULTI'], ['XREAD', 'BLOCK', '1', 'STREAMS', stream, oneOf(id, '$')], ['EXEC']], { intact: true }),
  command(['XGROUP', 'CREATE', stream, group, oneOf('0', '$', id), optional('MKSTREAM'), entriesRead], { weight: 3 }),
  command(['XGROUP', 'SETID', stream, group, oneOf('$', id), entriesRead]),
  command([
    'XGROUP',
    mostly([oneOf('CREATECONSUMER', 'DELCONSUMER'), stream, group, consumer], ['DESTROY', stream, group]),
  ]),
  // A consumer that is sure to exist, which Redis 7.0 treats as 7.4 does.
  sequence(
    [
      ['XGROUP', 'CREATECONSUMER', 'stream1', 'g', 'known'],
      [
        oneOf(
          ['XREADGROUP', 'GROUP', 'g', 'known', optional(count), 'STREAMS', 'stream1', oneOf('>', '>', plainId)],
          ['XCLAIM', 'stream1', 'g', 'known', minIdle, repeat(1, 3, id), repeat(0, 2, claimOption)],
          ['XAUTOCLAIM', 'stream1', 'g', 'known', minIdle, bound('-'), optional(count)],
        ),
      ],
    ],
    { intact: true, weight: 3 },
  ),
  command(
    [
      'XREADGROUP',
      'GROUP',
      group,
      consumer,
      optional(count),
      mostly([], 'NOACK'),
      'STREAMS',
      stream,
      oneOf('>', '>', '>', id, '$'),
    ],
    { weight: 5 },
  ),
  command(
    [
      'XNACK',
      stream,
      group,
      oneOf('SILENT', 'FAIL', 'FATAL'),
      oneOf(['IDS', '1', id], ['IDS', '3', id, id, id]),
      optional('FORCE'),
      mostly([], ['RETRYCOUNT', between(-1, 5)]),
    ],
    { weight: 3 },
  ),
  command(
    [
      'XREADGROUP',
      'GROUP',
      group,
      consumer,
      optional(count),
      'CLAIM',
      minIdle,
      mostly([], 'NOACK'),
      'STREAMS',
      stream,
      mostly('>', id),
    ],
    { weight: 3, intact: true, shape: true },
  ),
  command([
    'XCFGSET',
    stream,
    repeat(0, 2, oneOf(['IDMP-DURATION', oneOf('0', '5000')], ['IDMP-MAXSIZE', between(0, 3)])),
  ]),
  command(['XDELEX', stream, optional(references), 'IDS', '2', id, id]),
  command(['XACKDEL', stream, group, optional(references), 'IDS', '2', id, id]),
  command(['XTRIM', stream, trim, references]),
  command(['XACK', stream, group, repeat(1, 3, id)]),
  command(['XPENDING', stream, group]),
  command(
    ['XPENDING', stream, group, optional('IDLE', minIdle), bound('-'), bound('+'), between(-1, 5), optional(consumer)],
    { shape: true, intact: true },
  ),
  command(['XCLAIM', stream, group, consumer, minIdle, repeat(1, 3, id), repeat(0, 2, claimOption)], {
    weight: 2,
    intact: true,
  }),
  command(['XAUTOCLAIM', stream, group, consumer, minIdle, bound('-'), optional(count), optional('JUSTID')], {
    intact: true,
  }),
  command(['XINFO', 'STREAM', stream, optional('FULL', optional(count))], timed),
  command(['XINFO', 'GROUPS', stream], { weight: 2 }),
  command(['XINFO', 'CONSUMERS', stream, group], { mask: 'idle,inactive' }),
];
