import { allocateBusyBuffer, Bytes, NO_BYTES } from './bytes';

/** Only something that is larger by itself gets a larger chunk. */
const MAX_CHUNK_BYTES = 1 << 20;
/** Below this, Node cuts a buffer from a shared one, which is far quicker than allocating. */
const SMALL_CHUNK_BYTES = 4096;
const NUMBER_BYTES = 4;

/** Takes bytes that are only lent to it. */
export interface ByteSink {
  add(bytes: Bytes): void;
}

/** Gathers any amount of bytes off the heap. It grows by chunks, so nothing moves, and reuses one after `clear`. */
export class ByteQueue implements ByteSink {
  private tail = Bytes.empty();
  private windows = [this.tail];
  private bytesBeforeTail = 0;

  constructor(private readonly firstChunkBytes = SMALL_CHUNK_BYTES) {}

  get length(): number {
    return this.bytesBeforeTail + this.tail.end;
  }

  /** What it holds, in order. A chunk may be empty. */
  get chunks(): readonly Bytes[] {
    return this.windows;
  }

  /** The last chunk, with room for `length` more bytes. The caller writes at its `end`, and moves that on. */
  reserve(length: number): Bytes {
    if (this.tail.end + length > this.tail.buffer.length) this.grow(length);
    return this.tail;
  }

  add(bytes: Bytes): void {
    const tail = this.reserve(bytes.length);
    bytes.copyTo(tail.buffer, tail.end);
    tail.end += bytes.length;
  }

  /** An unsigned 32-bit number, for `QueueReader.number`. */
  addNumber(value: number): void {
    const tail = this.reserve(NUMBER_BYTES);
    tail.end = tail.buffer.writeUInt32LE(value, tail.end);
  }

  /** Bytes with their length, for `QueueReader.word`. */
  addWord(word: Bytes): void {
    this.addNumber(word.length);
    this.add(word);
  }

  clear(): void {
    const { tail } = this;
    tail.point(tail.buffer.length > MAX_CHUNK_BYTES ? NO_BYTES : tail.buffer, 0, 0);
    if (this.windows.length > 1) this.windows = [tail];
    this.bytesBeforeTail = 0;
  }

  private grow(length: number): void {
    const size = Math.max(length, this.firstChunkBytes, Math.min(2 * this.tail.buffer.length, MAX_CHUNK_BYTES));
    const buffer = size < SMALL_CHUNK_BYTES ? Buffer.allocUnsafe(size) : allocateBusyBuffer(size);
    if (this.tail.end === 0) {
      this.tail.point(buffer, 0, 0);
      return;
    }
    this.bytesBeforeTail += this.tail.end;
    this.tail = new Bytes(buffer, 0, 0);
    this.windows.push(this.tail);
  }
}

/** Reads a queue from its start, and leaves it as it is. */
export class QueueReader {
  /** How many bytes it has read. */
  position = 0;
  private chunkIndex = 0;
  private at = 0;
  private readonly piece = Bytes.empty();

  constructor(private readonly queue: ByteQueue) {}

  get done(): boolean {
    return this.position >= this.queue.length;
  }

  rewind(): void {
    this.position = this.chunkIndex = this.at = 0;
  }

  number(): number {
    const value = this.currentChunk().buffer.readUInt32LE(this.at);
    this.advance(NUMBER_BYTES);
    return value;
  }

  /** Points `window` at the next word. */
  word(window: Bytes): Bytes {
    const length = this.number();
    if (length === 0) return window.point(NO_BYTES, 0, 0);
    window.point(this.currentChunk().buffer, this.at, this.at + length);
    this.advance(length);
    return window;
  }

  /** Reads up to the position `end`, and gives the sink, if there is one, a piece from each chunk. */
  passUpTo(end: number, sink?: ByteSink): void {
    while (this.position < end) {
      const chunk = this.currentChunk();
      const length = Math.min(end - this.position, chunk.end - this.at);
      sink?.add(this.piece.point(chunk.buffer, this.at, this.at + length));
      this.advance(length);
    }
    // A huge chunk must not stay alive through the window.
    this.piece.buffer = NO_BYTES;
  }

  private currentChunk(): Bytes {
    const { chunks } = this.queue;
    if (this.at === chunks[this.chunkIndex].end) {
      this.chunkIndex++;
      this.at = 0;
    }
    return chunks[this.chunkIndex];
  }

  private advance(length: number): void {
    this.at += length;
    this.position += length;
  }
}
