/** The Redis release whose behaviour we match. Clients read it to decide which commands they may use. */
export const REDIS_VERSION = '7.4.1';

export const RESPITE_VERSION: string = require('respite/package.json').version;
