/** What TYPE answers, and what files call the type. */
export const TOP_K_TYPE_NAME = 'TopK-TYPE';
