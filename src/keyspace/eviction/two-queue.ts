import { type EntryId, NO_ENTRY } from '../../storage/column';
import { Ghosts } from './ghosts';
import type { EvictionPolicy } from './policy';
import type { Segments } from './segments';

/** The paper's A1in and Am. */
const NEWCOMERS = 0;
const REGULARS = 1;

/** Its Kin and Kout, as shares of the keys held. */
const NEWCOMER_SHARE = 0.25;
const GHOST_SHARE = 0.5;

/**
 * 2Q (Johnson and Shasha, 1994). A new key passes through a FIFO queue, where further uses count for nothing. Only a
 * key that comes back soon after leaving it joins the LRU list, so a scan never disturbs that.
 */
export class TwoQueuePolicy implements EvictionPolicy {
  private readonly ghosts = new Ghosts();

  constructor(private readonly segments: Segments) {}

  add(id: EntryId): void {
    this.segments.append(this.ghosts.take(this.segments.identify(id)) ? REGULARS : NEWCOMERS, id);
  }

  touch(id: EntryId): void {
    if (this.segments.segmentOf(id) === REGULARS) this.segments.move(REGULARS, id);
  }

  remove(id: EntryId): void {
    this.segments.remove(id);
  }

  victim(): EntryId {
    const { segments } = this;
    if (!this.takesNewcomer(segments.size(NEWCOMERS), segments.size(REGULARS))) return segments.oldest(REGULARS);
    const id = segments.oldest(NEWCOMERS);
    if (id !== NO_ENTRY) this.ghosts.add(segments.fingerprint(id), Math.ceil(segments.total * GHOST_SHARE));
    return id;
  }

  /** The newcomers beyond their share, the regulars, and the other newcomers: the order while new keys keep coming. */
  *order(reversed: boolean): Generator<EntryId> {
    const { segments } = this;
    const kept = Math.min(segments.size(NEWCOMERS), Math.floor(segments.total * NEWCOMER_SHARE));
    const beforeRegulars = reversed ? kept : segments.size(NEWCOMERS) - kept;
    const newcomers = segments.walk([NEWCOMERS], reversed);
    for (let left = beforeRegulars; left > 0; left--) yield newcomers.next().value;
    yield* segments.walk([REGULARS], reversed);
    yield* newcomers;
  }

  private takesNewcomer(newcomers: number, regulars: number): boolean {
    return newcomers > (newcomers + regulars) * NEWCOMER_SHARE || regulars === 0;
  }
}
