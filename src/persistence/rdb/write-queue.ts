import { RdbWriter } from '../../rdb/writer';
import { Bytes } from '../../support/bytes';
import type { Collection } from '../../types/collection';

/** A larger collection is written in steps. */
export const MAX_BYTES_AT_ONCE = 64 * 1024;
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
      { checksum: false, compresses: this.file.compresses, bufferSize: BUFFER_BYTES },
    );
    return this.deferred;
  }

  /** Takes a frozen value, and gives its pages back once it is written. */
  add(value: Collection, write: (file: RdbWriter) => Iterable<void>): void {
    this.deferred?.flush();
    this.parts.push({ steps: write(this.file)[Symbol.iterator](), value });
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
