/** What TYPE answers, and what files call the type. */
export const CUCKOO_TYPE_NAME = 'MBbloomCF';
