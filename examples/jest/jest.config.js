module.exports = {
  setupFilesAfterEnv: ['./setup.js'],
  // The server keeps real time regardless. ioredis needs `nextTick`.
  fakeTimers: { enableGlobally: true, doNotFake: ['nextTick'] },
};
