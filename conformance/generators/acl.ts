import { mostly, oneOf, type Part, repeat, sequence } from '../diff/grammar';

const USER = 'generated';

const key = oneOf('a', 'ab', 'b', 'c');
const channel = oneOf('news', 'news.a', 'n*', 'sport');
const keyRule: Part = (dice) => dice.pick(['~', '%R~', '%W~', '%RW~']) + dice.pick(['a', 'a*', 'b', '[bc]', '?']);
const commandRule: Part = (dice) =>
  dice.pick(['+', '+', '-']) +
  dice.pick(['@all', '@read', '@write', '@string', '@pubsub', '@fast', 'get', 'set', 'del', 'config', 'config|get']);
const channelRule = oneOf('&news', '&news.*', '&n*', 'resetchannels');
const accountRule = oneOf('on', 'off', 'nopass', 'resetpass', '>one', '>two', '<one', 'clearselectors');
const rareRule = oneOf('allkeys', 'resetkeys', '%R~*', 'allchannels', 'nocommands', '+select|1', '+nosuch', '%X~a');
const selector = ['(+@all', repeat(0, 2, oneOf(keyRule, commandRule, channelRule)), '-ping)'];
const rule = mostly(oneOf(keyRule, keyRule, commandRule, commandRule, channelRule, accountRule, selector), rareRule);

const request = oneOf(
  [oneOf('GET', 'DEL', 'STRLEN', 'INCR', 'LPOP', 'TTL'), key],
  ['SET', key, 'v', oneOf([], 'GET')],
  [oneOf('COPY', 'RENAME', 'MGET', 'SUNIONSTORE'), key, key],
  [oneOf('PUBLISH', 'SPUBLISH', 'SUBSCRIBE', 'PSUBSCRIBE'), channel, channel],
  ['CONFIG', oneOf('GET', 'SET'), 'hz', '10'],
  ['SELECT', oneOf('0', '1')],
);
const dryRun = ['ACL', 'DRYRUN', USER, request];

// FLUSHALL leaves users alone, so each sequence makes its own and removes it.
export const templates = [
  sequence(
    [
      ['ACL', 'SETUSER', USER, 'reset', oneOf('+@all', '-@all')],
      ['ACL', 'SETUSER', USER, repeat(1, 4, rule)],
      ['ACL', 'SETUSER', USER, repeat(1, 4, rule)],
      ['ACL', 'GETUSER', USER],
      dryRun,
      dryRun,
      dryRun,
      ['ACL', 'DELUSER', USER],
    ],
    { intact: true },
  ),
];
