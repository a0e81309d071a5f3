/** Arguments that many families share. */
import { between, mostly, oneOf, type Part } from './grammar';

/** Few enough that commands keep meeting each other's keys, of every type. */
export const key = mostly(
  oneOf('a', 'b', 'c', 'd', 'e'),
  oneOf('', '\xfe', '\xff', '__proto__', 'a\r\nb', 'k'.repeat(300)),
);

/** Mostly a family's own keys, so that its values live long enough to grow. */
export function keyOf(family: string): Part {
  return mostly(oneOf(`${family}1`, `${family}2`, `${family}3`), key);
}

const extreme = oneOf('9223372036854775807', '-9223372036854775808');
const nearLimit = oneOf('2147483648', '4294967296', '9007199254740993', '-9007199254740993', '9223372036854775806');

export const integer = mostly(between(-12, 12), oneOf(extreme, nearLimit, '9223372036854775808', '-0'));
export const float = mostly(
  oneOf(integer, '0.1', '0.2', '-1.5', '3.25', '.5', '5.', '2e3', '1e-5'),
  oneOf('1e20', 'inf', '-inf', 'nan', '1 '),
);
export const value = mostly(
  oneOf(integer, float, 'x', 'hello', 'yellow'),
  oneOf('', '\x00\xff\r\n', (dice) => 'v'.repeat(dice.below(600))),
);
export const pattern = oneOf('*', '?', 'a*', '*1', '[a-c]', '[^a]*', '[c-a]', '\\a', '*\xff', '[ab', '??*', '');
export const database = mostly(oneOf('0', '0', '1'), oneOf('15', '16', '-1'));

/*
 * No reply may depend on when a command runs, so every deadline is past or hours away. Relative ones never repeat
 * within a script, or GT and LT would depend on whether the clock ticked in between. Absolute ones lie beyond them all.
 */
const YEAR_2200 = 7_258_118_400;

function lifetime(unitsPerSecond: number): Part {
  const distant: Part = (dice) => String((dice.next() * 100 + dice.below(100) * 1_000_000 + 10_000) * unitsPerSecond);
  return mostly(distant, oneOf('0', '-1', extreme));
}

function deadline(unitsPerSecond: number): Part {
  const distant: Part = (dice) => String((YEAR_2200 + dice.below(4) * 1000) * unitsPerSecond);
  // Within half a second of the greatest integer, Redis's EXPIRETIME overflows as it rounds.
  return mostly(distant, oneOf('0', '-1', '1', '9223372036854775000', '-9223372036854775808'));
}

export const seconds = lifetime(1);
export const milliseconds = lifetime(1000);
export const unixSeconds = deadline(1);
export const unixMilliseconds = deadline(1000);

/** How far two servers' idea of one relative deadline may drift apart. */
export const DRIFT_SECONDS = 30;
export const DRIFT_MS = DRIFT_SECONDS * 1000;
