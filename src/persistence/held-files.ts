/*
 * Windows won't replace a file that anyone has open, and may refuse to delete or write to it too. Backups, editors and
 * virus scanners let go soon, so such a step is tried again. Moving the old file aside instead would leave a moment
 * in which a crash finds neither file.
 */
import { codeOf } from '../support/errors';
import { sleep } from '../support/real-time';

/** Elsewhere these codes mean something that waiting doesn't cure. */
const HELD_ON_WINDOWS: readonly unknown[] = ['EACCES', 'EBUSY', 'ENOTEMPTY', 'EPERM'];
const PAUSE_MS = 20;
/** How long to go on trying: while clients wait, and while they don't. */
const PATIENCE_MS = { blocking: 1000, background: 60_000 };

/** Does `step`, blocking for a moment if its file is held. */
export function retryWhileHeld<Result>(step: () => Result): Result {
  for (let waited = 0; ; waited += PAUSE_MS) {
    try {
      return step();
    } catch (error) {
      if (!isHeld(error) || waited >= PATIENCE_MS.blocking) throw error;
    }
    blockFor(PAUSE_MS);
  }
}

/** The same without blocking, and so for longer. The first try is made at once. */
export async function retryWhileHeldInBackground(step: () => void): Promise<void> {
  for (let waited = 0; ; waited += PAUSE_MS) {
    try {
      return step();
    } catch (error) {
      if (!isHeld(error) || waited >= PATIENCE_MS.background) throw error;
    }
    await sleep(PAUSE_MS);
  }
}

export function blockFor(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function isHeld(error: unknown): boolean {
  return process.platform === 'win32' && HELD_ON_WINDOWS.includes(codeOf(error));
}
