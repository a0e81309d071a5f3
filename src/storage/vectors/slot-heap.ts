export interface Candidate {
  readonly slot: number;
  readonly distance: number;
}

/** A binary heap of slots with the greatest key on top, in typed arrays since a search pushes thousands. */
export class SlotHeap {
  size = 0;
  private slots = new Int32Array(256);
  private keys = new Float64Array(256);

  get topKey(): number {
    return this.keys[0];
  }

  push(slot: number, key: number): void {
    if (this.size === this.slots.length) this.grow();
    const { slots, keys } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] < key; at = parent, parent = (at - 1) >> 1) {
      slots[at] = slots[parent];
      keys[at] = keys[parent];
    }
    slots[at] = slot;
    keys[at] = key;
  }

  /** Keeps only the `limit` slots with the least keys. */
  offer(slot: number, key: number, limit: number): void {
    if (this.size < limit) this.push(slot, key);
    else if (key < this.topKey) this.replaceTop(slot, key);
  }

  pop(): number {
    const top = this.slots[0];
    this.size--;
    this.replaceTop(this.slots[this.size], this.keys[this.size]);
    return top;
  }

  /** Empties a heap whose keys are distances. The nearest comes first. */
  drain(): Candidate[] {
    const candidates: Candidate[] = [];
    while (this.size > 0) candidates.push({ distance: this.topKey, slot: this.pop() });
    return candidates.reverse();
  }

  private replaceTop(slot: number, key: number): void {
    const { slots, keys, size } = this;
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] > keys[child]) child++;
      if (keys[child] <= key) break;
      slots[at] = slots[child];
      keys[at] = keys[child];
    }
    slots[at] = slot;
    keys[at] = key;
  }

  private grow(): void {
    const { slots, keys, size } = this;
    this.slots = new Int32Array(2 * size);
    this.keys = new Float64Array(2 * size);
    this.slots.set(slots);
    this.keys.set(keys);
  }
}
