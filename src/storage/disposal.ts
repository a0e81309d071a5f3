import type { MessagePort } from 'node:worker_threads';

/**
 * Frees buffers now, rather than when the garbage collector gets to them, by which time their replacements have
 * doubled the memory. It hands them over to a closed port. The first use makes V8 check every typed array access in
 * the process for this, at a small cost, so it is only for servers with a memory limit.
 */
export class Disposal {
  isOn = false;
  private readonly doomed: ArrayBuffer[] = [];
  private port: MessagePort | undefined = undefined;

  /** The buffer must own all its memory. It stays usable until `flush`. */
  add(buffer: Buffer): void {
    if (this.isOn) this.doomed.push(buffer.buffer as ArrayBuffer);
  }

  flush(): void {
    if (this.doomed.length === 0) return;
    if (this.port === undefined) {
      const { MessageChannel }: typeof import('node:worker_threads') = require('node:worker_threads');
      this.port = new MessageChannel().port1;
      this.port.close();
    }
    this.port.postMessage(null, this.doomed.splice(0));
  }
}
