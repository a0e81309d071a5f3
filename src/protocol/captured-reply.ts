/*
 * A reply kept as values, for a reader inside the process: `call()`, a script or the replayer.
 *
 * The values are stored flat, in the order written, and off V8's heap: a type and a number for each, and the bytes of
 * all the strings end to end. An array is its length, followed by its elements. The reader builds what it needs once
 * the command has ended. Building Lua values any sooner would not be safe: an allocation in Lua can move the memory
 * that the command's arguments are in, or raise an error halfway through a change.
 */
import { Bytes, copyText, NO_BYTES } from '../support/bytes';
import type { Int64 } from '../support/numbers/int64';
import type { BufferPool } from './buffer-pool';
import { checkReplySize, Reply, ReplyType } from './reply';

const BYTES_PER_VALUE = Uint8Array.BYTES_PER_ELEMENT + Float64Array.BYTES_PER_ELEMENT;
const FIRST_CAPACITY = 8;
/** Storage beyond this is given up after each reply. */
const MAX_KEPT_BYTES = 1 << 16;
/** Set in a stored type if the value has text, whose length is then its number. */
const HAS_TEXT = 0x80;

/** Its `length` is the number of values. */
export class CapturedReply extends Reply {
  private types = new Uint8Array(FIRST_CAPACITY);
  private numbers = new Float64Array(FIRST_CAPACITY);
  private texts = NO_BYTES;
  private textBytes = 0;
  /** The value being read, and where its text ends. */
  private readIndex = -1;
  private readTextEnd = 0;
  private readonly view = Bytes.empty();

  constructor(private readonly pool: BufferPool) {
    super();
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  get isError(): boolean {
    return this.length > 0 && this.types[0] === (ReplyType.ERROR | HAS_TEXT);
  }

  get hasNext(): boolean {
    return this.readIndex + 1 < this.length;
  }

  /** Moves on to the next value, and gives its type. The getters below describe that value. */
  next(): ReplyType {
    const type = this.types[++this.readIndex];
    if (type & HAS_TEXT) this.readTextEnd += this.size;
    return (type & ~HAS_TEXT) as ReplyType;
  }

  /** How many elements, pairs or bytes it has, or NULL_LENGTH. */
  get size(): number {
    return this.sizeAt(this.readIndex);
  }

  get int64(): Int64 {
    return this.types[this.readIndex] & HAS_TEXT ? BigInt(this.text.toString()) : this.numbers[this.readIndex];
  }

  /** Valid until the next read. */
  get text(): Bytes {
    return this.view.point(this.texts, this.readTextEnd - this.size, this.readTextEnd);
  }

  /** Makes way for the next reply. */
  clear(): void {
    this.length = this.textBytes = this.readTextEnd = 0;
    this.readIndex = -1;
    if (this.texts.length + this.types.length * BYTES_PER_VALUE <= MAX_KEPT_BYTES) return;
    this.pool.give(this.texts);
    this.texts = NO_BYTES;
    this.view.point(NO_BYTES, 0, 0);
    this.resize(FIRST_CAPACITY);
  }

  rewind(length: number): void {
    for (; this.length > length; this.length--) {
      if (this.types[this.length - 1] & HAS_TEXT) this.textBytes -= this.sizeAt(this.length - 1);
    }
  }

  get usedBytes(): number {
    return this.textBytes + this.length * BYTES_PER_VALUE;
  }

  protected writeNumber(type: ReplyType, value: Int64): void {
    // An integer that a double would round is kept as its digits.
    if (Number.isSafeInteger(Number(value))) this.add(type, Number(value));
    else this.writeText(type, BigInt(value).toString());
  }

  protected writeLine(type: ReplyType, text: string): void {
    this.writeText(type, text);
  }

  protected writeText(type: ReplyType, text: string): void {
    const offset = this.addText(type, text.length);
    copyText(text, this.texts, offset);
  }

  protected writeBytes(type: ReplyType, bytes: Bytes): void {
    const offset = this.addText(type, bytes.length);
    bytes.copyTo(this.texts, offset);
  }

  /**
   * V8 takes whatever comes from a Float64Array for a fraction, until it is truncated. One such offset in a `Bytes`
   * would make it store the offsets of all of them as boxed doubles, which slows every command from then on.
   */
  private sizeAt(index: number): number {
    return Math.trunc(this.numbers[index]);
  }

  /** Returns where in `texts` the value's bytes go. */
  private addText(type: ReplyType, length: number): number {
    const offset = this.textBytes;
    if (offset + length > this.texts.length) this.growTexts(length);
    this.add(type | HAS_TEXT, length);
    this.textBytes += length;
    return offset;
  }

  private add(type: number, number: number): void {
    if (this.length === this.types.length) {
      checkReplySize(this.usedBytes);
      this.resize(this.length * 2);
    }
    this.types[this.length] = type;
    this.numbers[this.length++] = number;
  }

  private resize(capacity: number): void {
    const types = new Uint8Array(capacity);
    const numbers = new Float64Array(capacity);
    types.set(this.types.subarray(0, this.length));
    numbers.set(this.numbers.subarray(0, this.length));
    this.types = types;
    this.numbers = numbers;
  }

  private growTexts(extra: number): void {
    checkReplySize(this.usedBytes + extra);
    const texts = this.pool.take(this.textBytes + extra);
    this.texts.copy(texts, 0, 0, this.textBytes);
    this.pool.give(this.texts);
    this.texts = texts;
  }
}
