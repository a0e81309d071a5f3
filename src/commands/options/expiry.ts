import type { Deadline } from '../../keyspace/deadlines';
import type { Bytes } from '../../support/bytes';
import { fail, NOT_AN_INTEGER } from '../../support/errors';
import { addInt64, type Int64, multiplyInt64, parseInt64 } from '../../support/numbers/int64';

/** Seconds or milliseconds, from now or from 1970. */
export const TIME_UNITS = ['EX', 'PX', 'EXAT', 'PXAT'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export const EXPIRY_SYNTAX = 'EX seconds | PX milliseconds | EXAT unix-time-seconds | PXAT unix-time-milliseconds';

export function invalidExpireTime(command: string): never {
  return fail(`ERR invalid expire time in '${command}' command`);
}

/** Undefined if it overflows 64 bits. */
export function toDeadline(time: Int64, unit: TimeUnit, now: number): Deadline | undefined {
  const milliseconds = unit === 'EX' || unit === 'EXAT' ? multiplyInt64(time, 1000) : time;
  return milliseconds === undefined || unit === 'EXAT' || unit === 'PXAT' ? milliseconds : addInt64(milliseconds, now);
}

/** The rule of SET and its relatives, where the time must be above zero. */
export function parsePositiveDeadline(word: Bytes, unit: TimeUnit, now: number, command: string): Deadline {
  const time = parseInt64(word) ?? fail(NOT_AN_INTEGER);
  return (time > 0 ? toDeadline(time, unit, now) : undefined) ?? invalidExpireTime(command);
}

/** The reverse of `toDeadline`. Seconds are rounded to the nearest. */
export function fromDeadline(deadline: Deadline, unit: TimeUnit, now: number): Int64 {
  const origin = unit === 'EX' || unit === 'PX' ? now : 0;
  const scale = unit === 'EX' || unit === 'EXAT' ? 1000 : 1;
  if (typeof deadline === 'number') return Math.round(Math.max(0, deadline - origin) / scale);
  const exact = (deadline - BigInt(origin) + BigInt(scale) / 2n) / BigInt(scale);
  return exact > Number.MAX_SAFE_INTEGER ? exact : Number(exact);
}
