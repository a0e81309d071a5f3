import { createRequire } from 'node:module';
import { server } from 'respite/vitest';
import * as vitest from 'vitest';

const require = createRequire(import.meta.url);
require('./contract.cjs')(vitest, server, require('./app.cjs'));
