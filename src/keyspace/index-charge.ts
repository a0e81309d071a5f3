/** An index slot is 8 bytes and about half are in use. Charging the average keeps a resize from setting off evictions. */
export const INDEX_BYTES_PER_KEY = 16;
