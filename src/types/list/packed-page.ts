import { textOf } from '../../support/bytes';
import { Ring } from './ring';

/** Longer items gain little from it, and would make it a long pause. */
const MAX_PACKED_BYTES = 1 << 18;

/** A page of a long list as one string. The collector then has two objects to move and mark, instead of a thousand. */
export class PackedPage {
  private constructor(
    private readonly text: string,
    /** Where each item starts, and then where the last one ends. */
    private readonly bounds: readonly number[],
  ) {}

  /** Undefined if it isn't worth it. */
  static of(page: Ring<string>): PackedPage | undefined {
    const items = new Array<string>(page.size);
    const bounds = new Array<number>(page.size + 1).fill(0);
    for (let index = 0; index < page.size; index++) {
      items[index] = page.at(index);
      bounds[index + 1] = bounds[index] + items[index].length;
      if (bounds[index + 1] > MAX_PACKED_BYTES) return undefined;
    }
    return new PackedPage(items.join(''), bounds);
  }

  at(index: number): string {
    return this.text.slice(this.bounds[index], this.bounds[index + 1]);
  }

  /** The items are copies, since a slice that moved to another list would keep the whole page alive. */
  unpack(): Ring<string> {
    const { bounds } = this;
    const bytes = Buffer.from(this.text, 'latin1');
    const page = new Ring<string>();
    for (let index = 1; index < bounds.length; index++) page.push(textOf(bytes, bounds[index - 1], bounds[index]));
    return page;
  }
}
