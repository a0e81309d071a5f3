import type { Reply } from '../../protocol/reply';
import { FIRST, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import type { Context } from '../framework/family';

/** Items for a reply that can't start until they are all known. They wait off the heap until the command ends. */
export class GatheredItems {
  /** There may be more than a sequence can count. */
  size = 0;
  private readonly items: Packed;
  private readonly reply: Reply;

  constructor({ environment, reply }: Context) {
    this.items = environment.drafts.create(FIRST).initialize(0);
    this.reply = reply;
  }

  /** Copies the item, or fails if no reply could hold it as well. */
  add(item: Bytes): void {
    const { items } = this;
    this.reply.expect(1, items.length + item.length);
    items.insert(items.length, item);
    this.size++;
  }

  forEach(visit: (item: Bytes) => void): void {
    const { items } = this;
    const item = Bytes.empty();
    for (let at = FIRST; at < items.length; at = items.next(at)) visit(items.read(at, item));
  }
}
