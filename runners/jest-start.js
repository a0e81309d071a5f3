const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const globals = require('@jest/globals');

// After `jest.resetModules()`, code that loads on first use would get a second copy of the server's classes. A mock's
// factory outlasts a reset, so each chunk is made to stand in for itself.
const chunks = join(__dirname, '../dist/chunks');
for (const name of readdirSync(chunks).filter((file) => file.endsWith('.js'))) {
  const path = join(chunks, name);
  let loaded;
  globals.jest.doMock(path, () => (loaded ??= globals.jest.requireActual(path)));
}

module.exports = require('../dist/testing.js').startJestFile;
