import { value } from '../diff/arguments';
import { command, oneOf, optional } from '../diff/grammar';

export const templates = [
  command(['PING', optional(value)], { weight: 0.3 }),
  command(['ECHO', value], { weight: 0.3 }),
  command(['CLIENT', 'SETNAME', oneOf('worker', 'two words', '')], { weight: 0.2 }),
  command(['CLIENT', 'GETNAME'], { weight: 0.2 }),
  command(['TIME'], { weight: 0.1, shape: true }),
  command(['NOSUCHCOMMAND', optional(value, value)], { weight: 0.1 }),
];
