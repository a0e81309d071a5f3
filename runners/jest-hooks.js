require('../dist/testing.js').addJestHooks(require('@jest/globals'));
