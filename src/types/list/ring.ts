const MIN_CAPACITY = 4;

/** A circular buffer that doubles when full and halves when three quarters empty. Callers keep within its size. */
export class Ring<Item> {
  size = 0;
  private head = 0;
  /** Its length is a power of two. */
  private slots = new Array<Item | undefined>(MIN_CAPACITY);

  at(index: number): Item {
    return this.slots[this.slotOf(index)] as Item;
  }

  set(index: number, item: Item): void {
    this.slots[this.slotOf(index)] = item;
  }

  push(item: Item): void {
    if (this.size === this.slots.length) this.resize(this.size * 2);
    this.set(this.size++, item);
  }

  unshift(item: Item): void {
    if (this.size === this.slots.length) this.resize(this.size * 2);
    this.head = this.slotOf(-1);
    this.slots[this.head] = item;
    this.size++;
  }

  pop(): Item {
    return this.vacate(this.slotOf(this.size - 1));
  }

  shift(): Item {
    const slot = this.head;
    this.head = this.slotOf(1);
    return this.vacate(slot);
  }

  private slotOf(index: number): number {
    return (this.head + index) & (this.slots.length - 1);
  }

  private vacate(slot: number): Item {
    const { slots } = this;
    const item = slots[slot] as Item;
    slots[slot] = undefined;
    this.size--;
    if (slots.length > MIN_CAPACITY && this.size * 4 <= slots.length) this.resize(slots.length >> 1);
    return item;
  }

  private resize(capacity: number): void {
    const slots = new Array<Item | undefined>(capacity);
    for (let index = 0; index < this.size; index++) slots[index] = this.at(index);
    this.slots = slots;
    this.head = 0;
  }
}
