exports.server = require('../dist/testing.js').currentServer();
