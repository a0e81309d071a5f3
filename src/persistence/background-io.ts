/** File operations that nobody awaits. Each may have a file open, and until it ends Windows can't delete the folder. */
export class BackgroundIo {
  private readonly pending = new Set<Promise<unknown>>();

  /** `operation` deals with its own failure. */
  track(operation: Promise<unknown>): void {
    this.pending.add(operation);
    void operation.finally(() => this.pending.delete(operation));
  }

  async settled(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }
}
