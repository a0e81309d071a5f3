/** A set of slots that empties in O(1): a slot is in it if it bears the current mark. */
export class SlotSet {
  private marks = new Uint16Array(0);
  private mark = 0;

  /** @param slots How many there are. */
  clear(slots: number): void {
    if (slots > this.marks.length || this.mark === 0xffff) {
      this.marks = new Uint16Array(2 * slots);
      this.mark = 0;
    }
    this.mark++;
  }

  has(slot: number): boolean {
    return this.marks[slot] === this.mark;
  }

  /** Whether the slot is new. */
  add(slot: number): boolean {
    if (this.has(slot)) return false;
    this.marks[slot] = this.mark;
    return true;
  }
}
