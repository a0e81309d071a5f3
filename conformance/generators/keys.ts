import { database, key, pattern, value } from '../diff/arguments';
import { command, oneOf, optional, repeat } from '../diff/grammar';

// DBSIZE is left to the cases: it counts keys that have expired but haven't been collected yet.
export const templates = [
  command(['SET', key, value], { weight: 3 }),
  command([oneOf('DEL', 'UNLINK', 'EXISTS', 'TOUCH'), repeat(1, 3, key)], { weight: 3 }),
  command(['TYPE', key]),
  command([oneOf('RENAME', 'RENAMENX'), key, key], { weight: 2 }),
  command(['COPY', key, key, optional('DB', database), optional('REPLACE')]),
  command(['MOVE', key, database]),
  command(['KEYS', pattern], { unordered: true }),
  // Cursors differ between servers, so each scan must finish in one call.
  command(['SCAN', '0', 'COUNT', '100000', optional('MATCH', pattern), optional('TYPE', oneOf('string', 'hash'))], {
    at: 1,
    unordered: true,
    intact: true,
  }),
  command(['RANDOMKEY'], { shape: true }),
  command(['SELECT', database], { weight: 0.5 }),
  command(['SWAPDB', database, database], { weight: 0.3 }),
  command([oneOf('FLUSHDB', 'FLUSHALL'), optional(oneOf('SYNC', 'ASYNC'))], { weight: 0.1 }),
];
