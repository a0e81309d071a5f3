import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The Redis release whose behaviour we match. Clients read it to decide which commands they may use. */
export const REDIS_VERSION = '7.4.1';

export const RESPITE_VERSION: string = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')).version;
