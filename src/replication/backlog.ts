/** The latest part of the stream to replicas, in a ring, for those that come back after a dropped link. */
export class Backlog {
  /** How many bytes it holds. */
  length = 0;
  private ring: Buffer;
  private end = 0;

  constructor(capacity: number) {
    this.ring = Buffer.allocUnsafeSlow(capacity);
  }

  append(text: string): void {
    const { ring } = this;
    const kept = text.length > ring.length ? text.slice(-ring.length) : text;
    const written = ring.write(kept, this.end, 'latin1');
    if (written < kept.length) ring.write(kept.slice(written), 0, 'latin1');
    this.end = (this.end + kept.length) % ring.length;
    this.length = Math.min(this.length + kept.length, ring.length);
  }

  /** A copy of its last `count` bytes. */
  last(count: number): Buffer {
    const { ring, end } = this;
    if (count <= end) return Buffer.from(ring.subarray(end - count, end));
    return Buffer.concat([ring.subarray(end - count), ring.subarray(0, end)]);
  }

  resize(capacity: number): void {
    const ring = Buffer.allocUnsafeSlow(capacity);
    this.length = this.last(Math.min(this.length, capacity)).copy(ring);
    this.end = this.length % capacity;
    this.ring = ring;
  }
}
