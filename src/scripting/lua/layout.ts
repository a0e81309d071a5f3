/* Sizes of Lua 5.1's structures with 32-bit pointers, and the offsets of the fields that we read or write directly. */

/** A `lua_State`. */
export const State = {
  /** The ends of the running function's part of the stack. */
  TOP: 8,
  BASE: 12,
  CALL_INFO: 20,
  /** How deep in C calls it is, and how deep it was when resumed. */
  C_CALLS: 52,
  C_CALLS_AT_RESUME: 54,
} as const;

/** A `CallInfo`. Its function may push values up to `LIMIT`. */
export const CallInfo = { LIMIT: 8 } as const;

/** A `TValue` is eight bytes of number or pointer, and then its type. */
export const Value = { SIZE: 16, TYPE: 8 } as const;

/** A `TString`. Equal strings are one object, which never moves. */
export const LuaString = { HASH: 8, LENGTH: 12, BYTES: 16 } as const;

/** A `Table` has an array of values for its first items, and a power of two of nodes for its other keys. */
export const Table = { COLOUR: 5, LOG_OF_NODE_COUNT: 7, ARRAY: 12, NODES: 16, ARRAY_LENGTH: 28 } as const;

/** The colour of a table that the collector has finished with, and must be told about if it changes. */
export const BLACK = 1 << 2;

/** A `Node` is a value, its key, and the next node to try. */
export const TableNode = { SIZE: 32, KEY: 16, NEXT: 28 } as const;
