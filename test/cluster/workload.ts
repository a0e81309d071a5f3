import { expect, onTestFinished } from 'vitest';
import { eventually } from '../support/links';

const WRITERS = 4;

/**
 * Writers that keep going while a test changes the cluster under them. Each write is of a new number, and only those
 * that were acknowledged are recorded.
 */
export function keepWriting(write: (number: number) => Promise<unknown>) {
  const acknowledged: number[] = [];
  const errors: Error[] = [];
  let next = 0;
  let isStopped = false;
  const writers = Array.from({ length: WRITERS }, async () => {
    while (!isStopped) {
      const number = next++;
      await write(number).then(
        () => acknowledged.push(number),
        (error) => errors.push(error),
      );
      // A client that fails at once, as often as it is asked, would starve the servers.
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  });
  onTestFinished(() => {
    isStopped = true;
  });
  return {
    acknowledged,
    errors,
    /** Resolves once writes that began after this call have been acknowledged. */
    progress() {
      const first = next;
      return eventually(() => expect(acknowledged.filter((number) => number >= first).length).toBeGreaterThan(20));
    },
    async stop() {
      isStopped = true;
      await Promise.all(writers);
    },
  };
}
