import { value } from '../diff/arguments';
import { command, oneOf, optional, repeat, sequence } from '../diff/grammar';

const channel = oneOf('news', 'news.eu', '', '\xff\r\n');
const pattern = oneOf('n*', 'news.??', '[^n]*', '');

// The tester expects one frame for each command, so a subscription has one name and ends before anything is published.
// DISCARD keeps it out of a transaction, where the same would hold only by luck.
const visit = (prefix: string, name: string) =>
  sequence(
    [
      ['DISCARD'],
      [`${prefix}SUBSCRIBE`, name],
      ['PING', optional(value)],
      ['PUBSUB', 'NUMPAT'],
      [`${prefix}UNSUBSCRIBE`],
    ],
    { intact: true, weight: 0.2 },
  );

export const templates = [
  command([oneOf('PUBLISH', 'SPUBLISH'), channel, value]),
  command(['PUBSUB', oneOf('CHANNELS', 'SHARDCHANNELS'), optional(pattern)], { weight: 0.3 }),
  command(['PUBSUB', oneOf('NUMSUB', 'SHARDNUMSUB'), repeat(0, 2, channel)], { weight: 0.3 }),
  visit('', 'news'),
  visit('P', 'n*'),
  visit('S', 'news'),
];
