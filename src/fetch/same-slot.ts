/*
 * A script's keys must share a cluster slot. Wrapping the key in braces would fail for one that has braces already, and
 * would take the new name outside the client's prefix and the user's ACL patterns. So we add a suffix with no braces,
 * chosen to leave the name's CRC as it was. If the key has a hash tag, the new name has the same one; if not, neither
 * has, and both hash whole to the same number.
 *
 * Two bytes appended to a text are XORed into its CRC, which is then shifted 16 times. Undoing those shifts on the
 * wanted CRC gives the two bytes, and a counter before them is raised until both are letters or digits: about 17 tries.
 */
const POLYNOMIAL = 0x1021;
const READABLE = /^[0-9A-Za-z]{2}$/;

export function sameSlotSuffix(name: string | Buffer, label: string): string {
  const wanted = crc16(Buffer.from(name), 0);
  const beforeShifts = unshifted(wanted);
  for (let counter = 0; ; counter++) {
    const stem = `${label}${counter}`;
    const pair = crc16(Buffer.from(stem), wanted) ^ beforeShifts;
    const ending = String.fromCharCode(pair >> 8, pair & 0xff);
    if (READABLE.test(ending)) return stem + ending;
  }
}

function crc16(bytes: Buffer, initial: number): number {
  let crc = initial;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ POLYNOMIAL : crc << 1) & 0xffff;
  }
  return crc;
}

function unshifted(shifted: number): number {
  let crc = shifted;
  for (let bit = 0; bit < 16; bit++) crc = crc & 1 ? ((crc ^ POLYNOMIAL) >> 1) | 0x8000 : crc >> 1;
  return crc;
}
