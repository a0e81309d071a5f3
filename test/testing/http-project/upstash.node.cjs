require('./upstash.cjs')(require('node:test').test, require('respite/node-test').server);
