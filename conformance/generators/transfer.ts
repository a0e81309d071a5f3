import { key } from '../diff/arguments';
import { command } from '../diff/grammar';

/** The payloads differ, so each server restores its own. */
const COPY_BY_DUMP = `local payload = redis.call('DUMP', KEYS[1])
if not payload or redis.call('TYPE', KEYS[1]).ok ~= 'string' then return 0 end
return redis.call('RESTORE', KEYS[2], 0, payload, 'REPLACE')`;

export const templates = [
  command(['EVAL', COPY_BY_DUMP, '2', key, key], { intact: true }),
  command(['RESTORE', key, '0', 'not a payload']),
];
