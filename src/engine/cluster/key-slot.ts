import { Bytes } from '../../support/bytes';

export const SLOT_COUNT = 16_384;

const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
/** CRC-16/XMODEM, a byte at a time. */
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0);
  return crc;
});

/** If a key has anything between its first `{` and the next `}`, only that tag is hashed. */
export function slotOf({ buffer, start, end }: Bytes): number {
  let open = start;
  while (open < end && buffer[open] !== OPEN_BRACE) open++;
  let close = open;
  while (close < end && buffer[close] !== CLOSE_BRACE) close++;
  const hasTag = close < end && close > open + 1;
  let crc = 0;
  for (let at = hasTag ? open + 1 : start, stop = hasTag ? close : end; at < stop; at++) {
    crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ buffer[at]];
  }
  return crc % SLOT_COUNT;
}

/** The slot of every key that a pattern could stand for, if they must all share one. */
export function slotOfPattern(pattern: string): number | undefined {
  const [fixed] = pattern.split(/[*?[\\]/, 1);
  return fixed === pattern || /^[^{]*\{[^}]+\}/.test(fixed) ? slotOf(Bytes.of(fixed)) : undefined;
}
