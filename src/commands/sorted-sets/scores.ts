/* Most scores are whole: counts, or times of up to 16 digits. Those are read without making a string. */
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';

const ZERO = 0x30;

/** The word's value from the index `from` on, if that is only digits and below 2^53. */
export function parseWhole({ buffer, start, end }: Bytes, from = 0): number | undefined {
  let value = 0;
  for (let at = start + from; at < end; at++) {
    const digit = buffer[at] - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return start + from < end && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

export function readScore(args: Args): number {
  const whole = parseWhole(args.next());
  if (whole !== undefined) return whole;
  args.position--;
  return args.double();
}
