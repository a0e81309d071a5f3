module.exports = require('../dist/testing.js').startJestFile;
