import {
  DRIFT_MS,
  DRIFT_SECONDS,
  key,
  milliseconds,
  seconds,
  unixMilliseconds,
  unixSeconds,
  value,
} from '../diff/arguments';
import { command, oneOf, repeat } from '../diff/grammar';

const conditions = repeat(0, 2, oneOf('NX', 'XX', 'GT', 'LT'));

export const templates = [
  command(['SET', key, value]),
  command(['EXPIRE', key, seconds, conditions]),
  command(['PEXPIRE', key, milliseconds, conditions]),
  command(['EXPIREAT', key, unixSeconds, conditions]),
  command(['PEXPIREAT', key, unixMilliseconds, conditions]),
  command([oneOf('TTL', 'EXPIRETIME'), key], { within: DRIFT_SECONDS }),
  command([oneOf('PTTL', 'PEXPIRETIME'), key], { within: DRIFT_MS }),
  command(['PERSIST', key]),
];
