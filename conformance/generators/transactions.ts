import { key, value } from '../diff/arguments';
import { command, oneOf, repeat, sequence } from '../diff/grammar';

// A lone MULTI queues whatever the other families draw next, so the commands that end it are more frequent.
export const templates = [
  command(['MULTI'], { weight: 0.5 }),
  command(['EXEC'], { weight: 3 }),
  command(['DISCARD'], { weight: 0.3 }),
  command(['WATCH', repeat(1, 2, key)]),
  command(['UNWATCH'], { weight: 0.3 }),
  sequence([['MULTI'], ['SET', key, value], [oneOf('INCR', 'GET', 'DEL'), key], ['EXEC']]),
];
