import { NO_BYTES } from '../../support/bytes';
import { ID_BYTES, readId, writeId } from './fixed-width';
import type { StreamId } from './id';

const FIRST_CAPACITY = 4;

/** Ids that a command gathers, kept off the heap because there may be millions. */
export class IdList {
  size = 0;
  private buffer = NO_BYTES;

  /** There must be one. */
  get first(): StreamId {
    return readId(this.buffer, 0);
  }

  push(id: StreamId): void {
    const at = this.size++ * ID_BYTES;
    if (at === this.buffer.length) {
      const larger = Buffer.allocUnsafe(at * 2 || FIRST_CAPACITY * ID_BYTES);
      if (at > 0) larger.set(this.buffer);
      this.buffer = larger;
    }
    writeId(this.buffer, at, id);
  }

  *[Symbol.iterator](): Generator<StreamId> {
    for (let index = 0; index < this.size; index++) yield readId(this.buffer, index * ID_BYTES);
  }
}
