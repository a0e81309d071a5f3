// What the entry points in runners/ load. It is no part of the public API.
export { addJestHooks, startJestFile } from './testing/jest';
export { setUpNodeTest } from './testing/node-test';
export { currentServer } from './testing/test-file';
export { setUpVitest } from './testing/vitest';
