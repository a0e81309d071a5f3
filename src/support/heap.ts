/** A binary min-heap. `placed` reports each item's position, for owners that later remove items from the middle. */
export class Heap<Item> {
  private readonly items: Item[] = [];

  constructor(
    private readonly precedes: (a: Item, b: Item) => boolean,
    private readonly placed?: (item: Item, position: number) => void,
  ) {}

  get first(): Item | undefined {
    return this.items[0];
  }

  push(item: Item): void {
    this.items.push(item);
    this.sift(item, this.items.length - 1);
  }

  removeAt(position: number): void {
    const last = this.items.pop();
    if (last !== undefined && position < this.items.length) this.sift(last, position);
  }

  sorted(): Item[] {
    return this.items.toSorted((a, b) => Number(this.precedes(b, a)) - Number(this.precedes(a, b)));
  }

  private sift(item: Item, start: number): void {
    const { items } = this;
    let position = start;
    while (position > 0) {
      const parent = (position - 1) >> 1;
      if (!this.precedes(item, items[parent])) break;
      this.place(items[parent], position);
      position = parent;
    }
    for (let child = 2 * position + 1; child < items.length; child = 2 * position + 1) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], item)) break;
      this.place(items[child], position);
      position = child;
    }
    this.place(item, position);
  }

  private place(item: Item, position: number): void {
    this.items[position] = item;
    this.placed?.(item, position);
  }
}
