const { describe, test, before, afterEach, after } = require('node:test');
const app = require('./app.cjs');

const runner = { describe, test, beforeAll: before, afterEach, afterAll: after };
require('./contract.cjs')(runner, require('respite/node-test').server, app);
