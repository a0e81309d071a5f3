/** What TYPE answers, and what files call the type. */
export const T_DIGEST_TYPE_NAME = 'TDIS-TYPE';
