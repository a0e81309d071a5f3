/** What TYPE answers, and what files call the type. */
export const COUNT_MIN_TYPE_NAME = 'CMSk-TYPE';
