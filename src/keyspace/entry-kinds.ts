/** An entry's kind says how to read the bytes after its key. */
export const STRING_KIND = 1;
export const SMALL_KIND = 2;
export const LARGE_KIND = 3;
/** Added to the kind of a string or a small collection while it is on disk, and those bytes are a stub. */
export const SPILLED = 4;
