import { Args } from '../../protocol/args';
import { LIFETIMES_NOTE, RdbError, TruncatedError } from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import { Bytes } from '../../support/bytes';

const STAR = 0x2a;
const DOLLAR = 0x24;
const HASH = 0x23;
const CR = 0x0d;
const LF = 0x0a;
const ZERO = 0x30;
const MAX_DIGITS = 10;
const MAX_ANNOTATION = 1024;
const SEARCH_BYTES = 1 << 16;
const START_OF_COMMAND = /\r\n\*\d+\r\n\$\d+\r\n[a-z]+\r\n/i;

/** Reads the commands of an append-only file. It throws TruncatedError at a torn tail, and RdbError at other damage. */
export class CommandReader {
  /** From the annotation just before the command, if it had one. */
  lifetimes: string | undefined = undefined;
  private readonly args = new Args([]);
  /** The words are copied here, because the reader's window may move between them. */
  private room = Buffer.allocUnsafe(1024);

  constructor(private readonly reader: RdbReader) {}

  /** Undefined at the end. The command lasts until the next call. */
  next(): Args | undefined {
    const { reader, args } = this;
    this.lifetimes = undefined;
    while (reader.remaining > 0 && reader.peek() === HASH) this.readAnnotation();
    if (reader.remaining === 0) return undefined;
    if (reader.peek() === 0) this.readZeros();
    const count = this.readLength(STAR);
    if (count === 0) throw new RdbError('a command has no words');
    let used = 0;
    for (args.count = 0; args.count < count; args.count++) {
      const word = this.readWord();
      if (used + word.length > this.room.length) {
        // Earlier words keep the old buffer.
        this.room = Buffer.allocUnsafe(word.length + Math.min(this.room.length * 2, SEARCH_BYTES));
        used = 0;
      }
      word.copyTo(this.room, used);
      args.words[args.count] ??= Bytes.empty();
      args.words[args.count].point(this.room, used, used + word.length);
      used += word.length;
      this.expect(CR);
      this.expect(LF);
    }
    return args;
  }

  private readWord(): Bytes {
    const { reader } = this;
    const length = this.readLength(DOLLAR);
    if (length <= reader.remaining) return reader.raw(length);
    // A damaged length looks like a torn tail, but cutting there would lose the commands that follow it.
    while (reader.remaining > 0) {
      const rest = reader.raw(Math.min(reader.remaining, SEARCH_BYTES)).toString();
      if (START_OF_COMMAND.test(rest)) throw new RdbError('a length runs past the commands that follow it');
    }
    throw new TruncatedError();
  }

  private readLength(marker: number): number {
    const { reader } = this;
    this.expect(marker);
    let length = 0;
    let digits = 0;
    for (let byte = reader.byte(); byte !== CR || digits === 0; byte = reader.byte()) {
      if (byte < ZERO || byte > ZERO + 9 || ++digits > MAX_DIGITS) throw new RdbError('a length is malformed');
      length = length * 10 + byte - ZERO;
    }
    this.expect(LF);
    return length;
  }

  private readAnnotation(): void {
    let text = '';
    for (let byte = this.reader.byte(); byte !== LF; byte = this.reader.byte()) {
      if (text.length > MAX_ANNOTATION) throw new RdbError('an annotation is too long');
      text += String.fromCharCode(byte);
    }
    const [name, value] = text.trimEnd().split(':');
    if (name === `#${LIFETIMES_NOTE}`) this.lifetimes = value;
  }

  /** After a power cut, a file may have its new length but not its new contents. */
  private readZeros(): never {
    for (;;) if (this.reader.byte() !== 0) throw new RdbError('there are zeros where a command should start');
  }

  private expect(byte: number): void {
    if (this.reader.byte() !== byte) throw new RdbError('a command is malformed');
  }
}
