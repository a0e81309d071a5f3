module.exports = {
  // Jest puts these ahead of a project's own, and waits for the function that a set-up file exports.
  setupFiles: [require.resolve('./jest-start.js')],
  setupFilesAfterEnv: [require.resolve('./jest-hooks.js')],
};
