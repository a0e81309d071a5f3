import { allocateBusyBuffer, type Bytes, copyBytes } from '../support/bytes';

/** The latest part of the stream to replicas, in a ring, for those that come back after a dropped link. */
export class Backlog {
  /** How many bytes it holds. */
  length = 0;
  private ring: Buffer;
  private end = 0;

  constructor(capacity: number) {
    this.ring = allocateBusyBuffer(capacity);
  }

  append({ buffer, end, length }: Bytes): void {
    const { ring } = this;
    const kept = Math.min(length, ring.length);
    const wrapsAt = Math.min(end, end - kept + ring.length - this.end);
    copyBytes(buffer, end - kept, wrapsAt, ring, this.end);
    if (wrapsAt < end) copyBytes(buffer, wrapsAt, end, ring, 0);
    this.end = (this.end + kept) % ring.length;
    this.length = Math.min(this.length + kept, ring.length);
  }

  /** A copy of its last `count` bytes. */
  last(count: number): Buffer {
    const { ring, end } = this;
    if (count <= end) return Buffer.from(ring.subarray(end - count, end));
    return Buffer.concat([ring.subarray(end - count), ring.subarray(0, end)]);
  }

  resize(capacity: number): void {
    const ring = allocateBusyBuffer(capacity);
    this.length = this.last(Math.min(this.length, capacity)).copy(ring);
    this.end = this.length % capacity;
    this.ring = ring;
  }
}
