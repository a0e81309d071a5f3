import { RdbWriter } from '../../rdb/writer';
import { Bytes } from '../../support/bytes';
import type { Collection } from '../../types/collection';

const BUFFER_BYTES = 32 * 1024;

interface Part {
  readonly steps: Iterator<void>;
  readonly value?: Collection;
}

/**
 * Lets large values go into a file a step at a time. A value can't be interrupted by another, so whatever else has to
 * be written meanwhile waits here, already encoded, in order.
 */
export class WriteQueue {
  private parts: Part[] = [];
  private done = 0;
  private deferred: RdbWriter | undefined = undefined;

  constructor(private readonly file: RdbWriter) {}

  get isEmpty(): boolean {
    return this.parts.length === 0;
  }

  /** Where to write what comes next. */
  get writer(): RdbWriter {
    if (this.isEmpty) return this.file;
    this.deferred ??= new RdbWriter(
      { write: (chunk) => this.parts.push({ steps: this.copyOut(Buffer.from(chunk)) }) },
      { checksum: false, bufferSize: BUFFER_BYTES },
    );
    return this.deferred;
  }

  /** Takes a frozen value, and gives its pages back once it is written. */
  add(value: Collection): void {
    this.deferred?.flush();
    this.parts.push({ steps: value.type.rdb.write(this.file, value)[Symbol.iterator](), value });
  }

  step(): void {
    const { steps, value } = this.parts[this.done];
    if (!steps.next().done) return;
    value?.large?.pages.giveBack();
    if (++this.done === this.parts.length) this.deferred?.flush();
    if (this.done * 2 < this.parts.length) return;
    this.parts = this.parts.slice(this.done);
    this.done = 0;
  }

  cancel(): void {
    for (const { value } of this.parts.slice(this.done)) value?.large?.pages.giveBack();
    this.parts = [];
    this.done = 0;
  }

  private *copyOut(chunk: Buffer): Iterator<void> {
    this.file.raw(new Bytes(chunk));
    yield;
  }
}
