require('./upstash.cjs')(globalThis.test, require('respite/jest').server);
