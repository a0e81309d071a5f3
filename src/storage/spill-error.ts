/** The disk failed, or gave back something other than what was written to it. */
export class SpillError extends Error {
  override readonly name = 'SpillError';
}
