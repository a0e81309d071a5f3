/** What TYPE answers, and what files call the type. */
export const TYPE_NAME = 'trietype0';
