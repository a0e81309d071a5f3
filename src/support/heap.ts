/** Where a heap keeps its items. */
interface Slots<Item> {
  readonly length: number;
  get(position: number): Item;
  set(position: number, item: Item): void;
  push(item: Item): void;
  pop(): Item | undefined;
}

class ArraySlots<Item> extends Array<Item> implements Slots<Item> {
  get(position: number): Item {
    return this[position];
  }

  set(position: number, item: Item): void {
    this[position] = item;
  }
}

/** A binary min-heap. `placed` reports each item's position, for owners that later remove items from the middle. */
export class Heap<Item> {
  constructor(
    private readonly precedes: (a: Item, b: Item) => boolean,
    private readonly placed?: (item: Item, position: number) => void,
    private readonly items: Slots<Item> = new ArraySlots(),
  ) {}

  get first(): Item | undefined {
    return this.items.length === 0 ? undefined : this.items.get(0);
  }

  push(item: Item): void {
    this.items.push(item);
    this.sift(item, this.items.length - 1);
  }

  removeAt(position: number): void {
    const last = this.items.pop();
    if (last !== undefined && position < this.items.length) this.sift(last, position);
  }

  private sift(item: Item, start: number): void {
    const { items } = this;
    let position = start;
    while (position > 0) {
      const parent = (position - 1) >> 1;
      if (!this.precedes(item, items.get(parent))) break;
      this.place(items.get(parent), position);
      position = parent;
    }
    for (let child = 2 * position + 1; child < items.length; child = 2 * position + 1) {
      if (child + 1 < items.length && this.precedes(items.get(child + 1), items.get(child))) child++;
      if (!this.precedes(items.get(child), item)) break;
      this.place(items.get(child), position);
      position = child;
    }
    this.place(item, position);
  }

  private place(item: Item, position: number): void {
    this.items.set(position, item);
    this.placed?.(item, position);
  }
}
