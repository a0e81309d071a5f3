import type { EmbeddedServer } from '../embed/embedded-server';

/**
 * Undoes what each test did. Data written outside tests, as by `beforeAll`, is what the next test starts from. Tests
 * that overlap, whether concurrent or nested, count as one: a reset between them would pull data from under the other.
 */
export class Isolation {
  private running = 0;
  private baseline: Buffer | undefined = undefined;
  private lastStep: Promise<unknown> = Promise.resolve();

  constructor(private readonly server: EmbeddedServer) {}

  beginTest(): Promise<void> {
    const isFirst = this.running++ === 0;
    return this.inOrder(async () => {
      if (!isFirst) return;
      await this.server.idle();
      this.baseline = this.server.snapshot();
    });
  }

  endTest(): Promise<void> {
    const isLast = --this.running === 0;
    return this.inOrder(async () => {
      if (!isLast) return;
      await this.clear();
      if (this.baseline !== undefined) await this.server.restore(this.baseline);
    });
  }

  /** Scripts stay, since ioredis remembers which of them it has sent on each connection. */
  async clear(): Promise<void> {
    await this.server.start();
    await this.server.reset({ keepScripts: true, resetClock: true, resetClients: true });
  }

  private inOrder(step: () => Promise<void>): Promise<void> {
    const done = this.lastStep.then(step);
    this.lastStep = done.catch(() => {});
    return done;
  }
}
