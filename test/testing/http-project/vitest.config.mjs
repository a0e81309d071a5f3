export default {
  test: { setupFiles: ['respite/vitest'], include: ['*.vitest.mjs'] },
};
