/** What TYPE answers, and what files call the type. */
export const BLOOM_TYPE_NAME = 'MBbloom--';
