const app = require('./app.cjs');

require('./contract.cjs')(globalThis, require('respite/jest').server, app);
