import { monotonicNow } from '../support/real-time';

/** Well within the shortest `repl-timeout`, which is a second. */
const EVERY_MS = 100;

/** For work on a snapshot to call as it goes. Now and then it sends a blank line, which the other end takes as life. */
export function keepAlive(write: (text: string) => void): () => void {
  let sentAt = monotonicNow();
  return () => {
    if (monotonicNow() - sentAt < EVERY_MS) return;
    sentAt = monotonicNow();
    write('\n');
  };
}
