/*
 * From a key's hash to its id: extendible hashing over linearly probed segments.
 *
 * The top bits of a 31-bit hash pick a segment and the next bits a slot in it. A slot holds the hash beside the id,
 * so probing and resizing never touch the keys. A segment doubles up to a fixed size and then splits in two, which
 * bounds the pause for growth however many keys there are.
 *
 * The whole index is thus ordered by hash, at every size. A scan's cursor is simply the hash to resume from, and no
 * resize between two calls can make it miss or repeat a key.
 */
import { Int32List } from '../support/int32-list';
import type { Random } from '../support/random';
import { type EntryId, NO_ENTRY } from './column';

const HASH_BITS = 31;
const HASH_LIMIT = 2 ** HASH_BITS;
const MIN_SLOT_BITS = 3;
const MAX_SLOT_BITS = 15;

class Segment {
  /** Pairs of hash and id. */
  slots: Int32Array;
  count = 0;
  mask = 0;
  /** How many low bits of a hash don't affect its slot. */
  shift = 0;

  /** `depth` is how many top bits the hashes in this segment share. */
  constructor(
    public depth: number,
    public slotBits: number,
  ) {
    this.slots = new Int32Array(2 << slotBits);
    this.layOut();
  }

  layOut(): void {
    this.mask = (1 << this.slotBits) - 1;
    this.shift = HASH_BITS - this.depth - this.slotBits;
  }

  home(hash: number): number {
    return (hash >> this.shift) & this.mask;
  }

  add(hash: number, id: EntryId): void {
    const { slots, mask } = this;
    let slot = this.home(hash);
    while (slots[slot * 2 + 1] !== NO_ENTRY) slot = (slot + 1) & mask;
    slots[slot * 2] = hash;
    slots[slot * 2 + 1] = id;
    this.count++;
  }

  slotOf(hash: number, id: EntryId): number {
    let slot = this.home(hash);
    while (this.slots[slot * 2 + 1] !== id) slot = (slot + 1) & this.mask;
    return slot;
  }

  /** Pulls later entries back over the gap, so that no tombstones build up. */
  remove(hash: number, id: EntryId): void {
    const { slots, mask } = this;
    let gap = this.slotOf(hash, id);
    for (let slot = (gap + 1) & mask; slots[slot * 2 + 1] !== NO_ENTRY; slot = (slot + 1) & mask) {
      const displacement = (slot - this.home(slots[slot * 2])) & mask;
      if (displacement < ((slot - gap) & mask)) continue;
      slots[gap * 2] = slots[slot * 2];
      slots[gap * 2 + 1] = slots[slot * 2 + 1];
      gap = slot;
    }
    slots[gap * 2 + 1] = NO_ENTRY;
    this.count--;
  }

  resize(slotBits: number): void {
    const old = this.slots;
    this.slots = new Int32Array(2 << slotBits);
    this.slotBits = slotBits;
    this.count = 0;
    this.layOut();
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== NO_ENTRY) this.add(old[at], old[at + 1]);
    }
  }
}

/** The index holds no keys; whoever does confirms each match. */
export interface KeyOwner<Key> {
  hasKey(id: EntryId, key: Key): boolean;
}

export class HashIndex {
  size = 0;
  private directory = [new Segment(0, MIN_SLOT_BITS)];
  private directoryShift = HASH_BITS;
  /** Holds a segment's contents while it splits in place, so that growth leaves no garbage. */
  private scratch: Int32Array | undefined;

  find<Key>(hash: number, owner: KeyOwner<Key>, key: Key): EntryId {
    const segment = this.directory[hash >> this.directoryShift];
    const { slots, mask } = segment;
    for (let slot = segment.home(hash); ; slot = (slot + 1) & mask) {
      const id = slots[slot * 2 + 1];
      if (id === NO_ENTRY || (slots[slot * 2] === hash && owner.hasKey(id, key))) return id;
    }
  }

  /** Reads the slot that a search for this hash begins at. */
  warm(hash: number): number {
    const segment = this.directory[hash >> this.directoryShift];
    return segment.slots[segment.home(hash) * 2];
  }

  /** The first entry with this hash, which is nearly always the one that `find` gives. */
  guess(hash: number): EntryId {
    const segment = this.directory[hash >> this.directoryShift];
    const { slots, mask } = segment;
    let slot = segment.home(hash);
    while (slots[slot * 2 + 1] !== NO_ENTRY && slots[slot * 2] !== hash) slot = (slot + 1) & mask;
    return slots[slot * 2 + 1];
  }

  add(hash: number, id: EntryId): void {
    const segment = this.directory[hash >> this.directoryShift];
    segment.add(hash, id);
    this.size++;
    if (segment.count * 4 <= segment.mask * 3) return;
    if (segment.slotBits < MAX_SLOT_BITS) segment.resize(segment.slotBits + 1);
    else this.split(segment, hash);
  }

  remove(hash: number, id: EntryId): void {
    const segment = this.directory[hash >> this.directoryShift];
    segment.remove(hash, id);
    this.size--;
    if (this.size === 0 && this.directory.length > 1) this.clear();
    else if (segment.count * 8 < segment.mask && segment.slotBits > MIN_SLOT_BITS) segment.resize(segment.slotBits - 1);
  }

  clear(): void {
    this.directory = [new Segment(0, MIN_SLOT_BITS)];
    this.directoryShift = HASH_BITS;
    this.scratch = undefined;
    this.size = 0;
  }

  /** Adds about `count` ids to `found`, and returns the cursor to resume from: 0 when the scan is complete. */
  scan(cursor: number, count: number, found: Pick<Int32List, 'length' | 'push'>): number {
    let from = cursor % HASH_LIMIT;
    for (let patience = count * 10; from < HASH_LIMIT && patience > 0; patience--) {
      const segment = this.directory[from >> this.directoryShift];
      const { slots, mask, shift } = segment;
      const to = ((from >> shift) + 1) * (1 << shift);
      const hadEnough = found.length >= count;
      for (let slot = segment.home(from); slots[slot * 2 + 1] !== NO_ENTRY; slot = (slot + 1) & mask) {
        if (slots[slot * 2] < from || slots[slot * 2] >= to) continue;
        // Stopping only on sight of one more key spares the caller a last, empty page.
        if (hadEnough) return from;
        found.push(slots[slot * 2 + 1]);
      }
      from = to;
    }
    return from % HASH_LIMIT;
  }

  ids(): Int32Array {
    const found = new Int32List();
    this.scan(0, Number.POSITIVE_INFINITY, found);
    return found.view();
  }

  randomId(random: Random): EntryId {
    while (this.size > 0) {
      const hash = random.int32() >>> 1;
      const segment = this.directory[hash >> this.directoryShift];
      const id = segment.slots[segment.home(hash) * 2 + 1];
      if (id !== NO_ENTRY) return id;
    }
    return NO_ENTRY;
  }

  private split(lower: Segment, hashInside: number): void {
    const sideBit = HASH_BITS - lower.depth - 1;
    if (sideBit < this.directoryShift) {
      this.directory = this.directory.flatMap((segment) => [segment, segment]);
      this.directoryShift--;
    }
    this.scratch ??= new Int32Array(lower.slots.length);
    const old = this.scratch;
    old.set(lower.slots);
    lower.slots.fill(0);
    lower.count = 0;
    lower.depth++;
    lower.layOut();
    const upper = new Segment(lower.depth, MAX_SLOT_BITS);
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== NO_ENTRY) ((old[at] >> sideBit) & 1 ? upper : lower).add(old[at], old[at + 1]);
    }
    const span = 1 << (sideBit - this.directoryShift);
    const first = ((hashInside >> sideBit) | 1) * span;
    this.directory.fill(upper, first, first + span);
  }
}
