/*
 * An RDB file is "REDIS", four digits of version, a run of records, and from version 5 on a CRC64 of all that.
 * A record starts with one byte: an opcode, or else the type of a value, which is followed by its key and itself.
 */
export const MAGIC = 'REDIS';
export const VERSION_DIGITS = 4;
/** Redis 7.0's. A later one is written only for a value that needs it, since Redis refuses any above its own. */
export const OLDEST_WRITTEN_VERSION = 10;
/** Valkey 9 counts from here, after its own name and in three digits. */
export const FIRST_VALKEY_VERSION = 80;
export const FIRST_CHECKSUMMED_VERSION = 5;

/** The later versions, newest first, each with the Redis release that brought it and the first type byte that it added. */
export const LATER_VERSIONS = [
  { version: 14, since: '8.8', firstLayout: 27 },
  { version: 13, since: '8.6', firstLayout: 26 },
  { version: 12, since: '7.4', firstLayout: 22 },
  { version: 11, since: '7.2', firstLayout: 20 },
] as const;

/** The version to write for a value with this type byte. */
export function versionFor(layout: number): number {
  for (const { version, firstLayout } of LATER_VERSIONS) if (layout >= firstLayout) return version;
  return OLDEST_WRITTEN_VERSION;
}

/** The type byte of an array, which is known here so that the type's code needn't load until one is met. */
export const ARRAY_LAYOUT = 28;

export const Opcode = {
  /** In Valkey, a slot that is being imported. */
  MODULE_KEY_DATA: 243,
  SLOT_INFO: 244,
  FUNCTION: 245,
  PRERELEASE_FUNCTION: 246,
  MODULE_AUX: 247,
  IDLE: 248,
  FREQUENCY: 249,
  AUX: 250,
  RESIZE_DB: 251,
  EXPIRY_MS: 252,
  EXPIRY_SECONDS: 253,
  SELECT_DB: 254,
  END: 255,
} as const;

/** The first byte of a length. Below `BITS_14` it is the length itself; the wider forms are big-endian. */
export const LengthPrefix = { BITS_14: 0x40, BITS_32: 0x80, BITS_64: 0x81 } as const;

/** What a string may start with instead of a length. */
export const StringPrefix = { INT8: 0xc0, INT16: 0xc1, INT32: 0xc2, LZF: 0xc3 } as const;

/** The input is damaged, or holds something that can't be loaded. */
export class RdbError extends Error {}

export class TruncatedError extends RdbError {
  constructor() {
    super('the data ends too soon');
  }
}

/** Names the AUX field before a key, and the annotation before a logged command, that hold a key's lifetimes. */
export const LIFETIMES_NOTE = 'respite-lifetimes';
