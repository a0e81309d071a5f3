export default {
  test: { setupFiles: ['respite/vitest'] },
};
