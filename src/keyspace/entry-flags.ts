/** The meanings of an entry's flag bits. There is room for seven. */
export const HAS_DEADLINE = 1;
/** A string that was changed in place, which Redis reports as `raw` whatever it holds. */
export const EDITED_IN_PLACE = 2;
/** A hash with fields that expire. */
export const HAS_FIELD_DEADLINES = 4;
/** It has MAXAGE or IDLE; with IDLE, it also slides. */
export const HAS_LIFETIMES = 8;
export const SLIDES = 16;
/** PERSIST has kept the default lifetimes off it. */
export const IS_EXEMPT = 32;
