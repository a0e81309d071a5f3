/*
 * A set of strings with O(1) lookup, removal and random choice, and a cursor that survives changes: the large form
 * of hashes, sets and sorted sets.
 *
 * Members sit in a dense array, and an index gives each one's position. A removal moves the last member into the gap,
 * so an owner keeps what goes with each member in arrays of its own and mirrors that with `removeDense`. Members only
 * ever move down, so a scan from the top may meet one twice but can't miss one, which is Redis's guarantee.
 *
 * The index is ours rather than a Map, which stops at 2^24 entries, grows in one long pause, and hashes long strings
 * by their length alone.
 */
import type { EntryId } from '../storage/column';
import { HashIndex, type KeyOwner } from '../storage/hash-index';
import { SLOT_BYTES, stringBytes } from './footprint';
import type { HeapEnvironment as Environment } from './heap-collection';

const EMPTY_BYTES = 480;
/** The array's slot with its share of spare capacity, and two index slots. */
const BYTES_PER_MEMBER = SLOT_BYTES * 1.25 + 16;

export class MemberTable implements KeyOwner<string> {
  bytes = EMPTY_BYTES;
  private readonly dense: string[] = [];
  /** Its ids are positions plus one. */
  private readonly index = new HashIndex();

  /** `companions` are the owner's strings by position, for the Prefetcher to warm as well. */
  constructor(
    private readonly environment: Environment,
    private readonly companions?: readonly string[],
  ) {}

  get size(): number {
    return this.dense.length;
  }

  /** By position. */
  get members(): readonly string[] {
    return this.dense;
  }

  /** -1 if absent. */
  positionOf(member: string): number {
    return this.index.find(this.environment.hash(member), this, member) - 1;
  }

  /** Returns the member's position. A new member takes the position equal to the old `size`. */
  add(member: string): number {
    const hash = this.environment.hash(member);
    const id = this.index.find(hash, this, member);
    if (id > 0) return id - 1;
    this.index.add(hash, this.dense.push(member));
    this.bytes += BYTES_PER_MEMBER + stringBytes(member);
    return this.dense.length - 1;
  }

  removeAt(position: number): void {
    const { dense, index, environment } = this;
    const last = dense.length - 1;
    this.bytes -= BYTES_PER_MEMBER + stringBytes(dense[position]);
    index.remove(environment.hash(dense[position]), position + 1);
    if (position !== last) index.renumber(environment.hash(dense[last]), last + 1, position + 1);
    removeDense(dense, position);
  }

  /** Visits about `count` positions, and returns the cursor to resume from: 0 when the scan is complete. */
  scan(cursor: number, count: number, visit: (position: number) => void): number {
    const from = cursor === 0 ? this.size : Math.min(cursor, this.size);
    const to = Math.max(0, from - count);
    for (let position = from - 1; position >= to; position--) visit(position);
    return to;
  }

  /** This and the next three are the Prefetcher's steps towards a member. */
  warmIndex(hash: number): number {
    return this.index.warm(hash);
  }

  /** A position, or -1. */
  guess(hash: number): number {
    return this.index.guess(hash) - 1;
  }

  warmSlots(position: number): number {
    return position < 0 || this.dense[position] === undefined || this.companions?.[position] === undefined ? 0 : 1;
  }

  warmStrings(position: number): number {
    return position < 0 ? 0 : this.dense[position].length ^ (this.companions?.[position].length ?? 0);
  }

  hasKey(id: EntryId, member: string): boolean {
    return this.dense[id - 1] === member;
  }
}

/** Removes an item by moving the last one into its place. */
export function removeDense<Item>(items: Item[], position: number): void {
  items[position] = items[items.length - 1];
  items.pop();
}
