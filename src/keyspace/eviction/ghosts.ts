const MIN_SLOTS = 256;
const SLOTS_PER_GHOST = 4;

/**
 * The fingerprints of the last keys to be evicted. Each is stored with its serial number in one of two slots, so the
 * old ones fade without being removed. Now and then a collision forgets one early, which only costs a hint.
 */
export class Ghosts {
  /** Pairs of a fingerprint and its serial number; 0 in an empty slot. */
  private slots = new Float64Array(MIN_SLOTS * 2);
  private serial = 0;
  private capacity = 0;

  /** Remembers a key, as one of the last `capacity`. */
  add(fingerprint: number, capacity: number): void {
    this.capacity = capacity;
    if (capacity * SLOTS_PER_GHOST * 2 > this.slots.length) this.grow();
    this.store(fingerprint, ++this.serial);
  }

  /** Makes the others a step older. */
  skip(): void {
    this.serial++;
  }

  /** Whether the key was remembered. It no longer is. */
  take(fingerprint: number): boolean {
    const { slots } = this;
    const first = this.slotOf(fingerprint);
    const at = slots[first] === fingerprint ? first : first ^ 2;
    if (slots[at] !== fingerprint || slots[at + 1] === 0) return false;
    const isRecent = this.serial - slots[at + 1] < this.capacity;
    slots[at] = slots[at + 1] = 0;
    return isRecent;
  }

  private store(fingerprint: number, serial: number): void {
    const { slots } = this;
    const first = this.slotOf(fingerprint);
    const at = slots[first + 1] <= slots[(first ^ 2) + 1] ? first : first ^ 2;
    slots[at] = fingerprint;
    slots[at + 1] = serial;
  }

  private slotOf(fingerprint: number): number {
    return (fingerprint * 2) & (this.slots.length - 1);
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(2 ** Math.ceil(Math.log2(this.capacity * SLOTS_PER_GHOST * 2)));
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] > 0) this.store(old[at], old[at + 1]);
  }
}
