import { BufferPool } from '../protocol/buffer-pool';
import { type Home, Packed } from '../storage/packed';
import { copyBytes } from '../support/bytes';
import type { LargeForms } from './large-forms';

/**
 * The home of collections that no key holds yet. Storing one copies it into its key's block. The rest, such as the
 * temporary results of a command or what one that failed had built, are released together when it ends.
 */
export class Drafts implements Home {
  private readonly pool = new BufferPool();
  private readonly open: Packed[] = [];

  constructor(private readonly largeForms: LargeForms) {}

  /** Its `length` bytes are for the caller to fill. */
  create(length: number): Packed {
    const draft = new Packed(this, 0, this.pool.take(length), 0, length);
    this.open.push(draft);
    return draft;
  }

  resize(draft: Packed, length: number): void {
    if (length > draft.buffer.length) {
      const buffer = this.pool.take(length);
      copyBytes(draft.buffer, 0, draft.length, buffer, 0);
      this.pool.give(draft.buffer);
      draft.buffer = buffer;
    }
    draft.length = length;
  }

  /** For a draft whose bytes have been copied to a new home, and its large form with them. */
  handOver(draft: Packed, home: Home, owner: number): void {
    this.pool.give(draft.buffer);
    draft.home = home;
    draft.owner = owner;
  }

  releaseAll(): void {
    while (this.open.length > 0) {
      const draft = this.open.pop() as Packed;
      if (draft.home !== this) continue;
      this.largeForms.release(draft);
      this.pool.give(draft.buffer);
    }
  }
}
