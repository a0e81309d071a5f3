import { constants } from 'node:buffer';
import { allocateBusyBuffer } from '../support/bytes';

const MIN_BITS = 10;
const MAX_POOLED_BITS = 21;
const MAX_POOLED_BYTES = 8 << 20;

/**
 * Lends connections their buffers only while they hold bytes. An idle connection then costs next to nothing, and a
 * busy one makes no garbage.
 */
export class BufferPool {
  private readonly spare: Buffer[][] = Array.from({ length: MAX_POOLED_BITS + 1 }, () => []);
  private pooledBytes = 0;

  /** At least `bytes` long, rounded up to a power of two so that growing by steps is amortised. */
  take(bytes: number): Buffer {
    if (bytes > 1 << MAX_POOLED_BITS) {
      return Buffer.allocUnsafeSlow(Math.max(bytes, Math.min(2 ** Math.ceil(Math.log2(bytes)), constants.MAX_LENGTH)));
    }
    const bits = Math.max(MIN_BITS, 32 - Math.clz32(Math.max(bytes, 1) - 1));
    const buffer = this.spare[bits].pop();
    if (buffer === undefined) return allocateBusyBuffer(1 << bits);
    this.pooledBytes -= buffer.length;
    return buffer;
  }

  give(buffer: Buffer): void {
    const { length } = buffer;
    if (length === 0 || length > 1 << MAX_POOLED_BITS || this.pooledBytes + length > MAX_POOLED_BYTES) return;
    this.spare[31 - Math.clz32(length)].push(buffer);
    this.pooledBytes += length;
  }
}
