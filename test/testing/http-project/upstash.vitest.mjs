import { createRequire } from 'node:module';
import { server } from 'respite/vitest';
import { test } from 'vitest';

createRequire(import.meta.url)('./upstash.cjs')(test, server);
