/*
 * W-TinyLFU. New keys enter an LRU window. The window's oldest key gets into the main space only if it has been used
 * more often than the key it would displace, so a scan or a loop can't flush what is popular. In the main space, a
 * second use moves a key from probation to a protected segment.
 *
 * How large the window should be depends on the workload. Caffeine climbs towards a better hit ratio, which takes
 * many samples and is misled when the workload shifts. Here each side keeps ghosts of its last evictions, as in ARC:
 * a key that comes back says which side was too small, and that side grows by one.
 */
import { type EntryId, NO_ENTRY } from '../../storage/column';
import { Ghosts } from './ghosts';
import type { EvictionPolicy } from './policy';
import type { Segments } from './segments';
import { FrequencySketch } from './sketch';

const WINDOW = 0;
const PROBATION = 1;
const PROTECTED = 2;

/** Shares of all the keys held. */
const FIRST_WINDOW = 0.1;
const LEAST_WINDOW = 0.01;
const GREATEST_WINDOW = 0.95;
/** Few, so that they measure what a little more room would gain. */
const GHOSTS = 0.125;
/** A share of the main space. */
const MOST_PROTECTED = 0.8;

export class TinyLfuPolicy implements EvictionPolicy {
  private readonly sketch = new FrequencySketch();
  private readonly windowGhosts = new Ghosts();
  private readonly mainGhosts = new Ghosts();
  private windowShare = FIRST_WINDOW;

  constructor(private readonly segments: Segments) {}

  add(id: EntryId): void {
    const { segments } = this;
    const fingerprint = segments.identify(id);
    segments.append(WINDOW, id);
    this.sketch.count(fingerprint, segments.total);
    if (this.windowGhosts.take(fingerprint)) this.resizeWindow(1);
    else if (this.mainGhosts.take(fingerprint)) this.resizeWindow(-1);
    // One key over the window's size waits for its contest. More means that there was room without one.
    while (segments.size(WINDOW) > this.windowSize + 1) segments.move(PROBATION, segments.oldest(WINDOW));
  }

  touch(id: EntryId): void {
    const { segments } = this;
    this.sketch.count(segments.fingerprint(id), segments.total);
    segments.move(segments.segmentOf(id) === WINDOW ? WINDOW : PROTECTED, id);
    const mostProtected = (segments.total - this.windowSize) * MOST_PROTECTED;
    while (segments.size(PROTECTED) > mostProtected) segments.move(PROBATION, segments.oldest(PROTECTED));
  }

  remove(id: EntryId): void {
    this.segments.remove(id);
  }

  victim(): EntryId {
    const { segments, candidate, incumbent } = this;
    const capacity = Math.ceil(segments.total * GHOSTS);
    const lead = this.leadOf(candidate, incumbent);
    if (lead > 0) {
      if (candidate !== NO_ENTRY) segments.move(PROBATION, candidate);
      if (incumbent !== NO_ENTRY) this.mainGhosts.add(segments.fingerprint(incumbent), capacity);
      return incumbent;
    }
    // A key as popular as those inside is part of a loop, and a larger window would only displace the rest of it.
    if (lead === 0) this.windowGhosts.skip();
    else this.windowGhosts.add(segments.fingerprint(candidate), capacity);
    return candidate;
  }

  /** Past the first, the contests to come depend on the keys to come. */
  *order(reversed: boolean): Generator<EntryId> {
    const { candidate, incumbent } = this;
    const loser = this.leadOf(candidate, incumbent) > 0 ? [] : [candidate];
    if (!reversed) yield* loser;
    for (const id of this.segments.walk([PROBATION, WINDOW, PROTECTED], reversed)) if (id !== loser[0]) yield id;
    if (reversed) yield* loser;
  }

  frequency(id: EntryId): number {
    return this.sketch.estimate(this.segments.fingerprint(id));
  }

  private get windowSize(): number {
    return Math.max(1, Math.round((this.segments.total - 1) * this.windowShare));
  }

  private get incumbent(): EntryId {
    return this.segments.oldest(PROBATION) || this.segments.oldest(PROTECTED);
  }

  private get candidate(): EntryId {
    const { segments } = this;
    return segments.size(WINDOW) > this.windowSize || this.incumbent === NO_ENTRY ? segments.oldest(WINDOW) : NO_ENTRY;
  }

  /** Above zero if the incumbent is the one to go. */
  private leadOf(candidate: EntryId, incumbent: EntryId): number {
    if (candidate === NO_ENTRY) return 1;
    return incumbent === NO_ENTRY ? -1 : this.frequency(candidate) - this.frequency(incumbent);
  }

  private resizeWindow(keys: number): void {
    this.windowShare = Math.min(GREATEST_WINDOW, Math.max(LEAST_WINDOW, this.windowShare + keys / this.segments.total));
  }
}
