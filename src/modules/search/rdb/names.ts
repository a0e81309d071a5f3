/** What a dump calls its records of indexes, and of dictionaries. */
export const INDEXES_RECORD = 'ft_index0';
export const DICTIONARIES_RECORD = 'scdtype00';
