import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/*.test.mjs'],
    // The source keeps no module-level state, so test files can share one loaded copy of it.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
