/*
 * An RDB file is "REDIS", four digits of version, a run of records, and from version 5 on a CRC64 of all that.
 * A record starts with one byte: an opcode, or else the type of a value, which is followed by its key and itself.
 */
export const MAGIC = 'REDIS';
export const VERSION_DIGITS = 4;
/** Redis 7.0's. */
export const WRITTEN_VERSION = 10;
/** Redis 7.4's, which is written only for hashes whose fields expire. */
export const FIELD_DEADLINES_VERSION = 12;
/** Valkey 9 counts from here, after its own name and in three digits. */
export const FIRST_VALKEY_VERSION = 80;
export const FIRST_CHECKSUMMED_VERSION = 5;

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
