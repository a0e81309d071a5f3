// For Jest's `setupFilesAfterEnv`: a server for each test file, emptied before each test.
const { createServer } = require('respite');

beforeAll(async () => {
  globalThis.respite = await createServer();
  process.env.REDIS_URL = respite.url;
});
beforeEach(() => respite.reset());
afterAll(() => respite.close());
