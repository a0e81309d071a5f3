import { monotonicNow } from '../../../support/real-time';
import { type DocumentId, type Evidence, type Matcher, matchesAt } from '../matching/matcher';

/** Reading the time costs as much as several steps. */
const STEPS_PER_CHECK = 128;

/** Thrown through the matchers, to the run that they belong to. */
export class OutOfTime {}

/** A query's time limit. It measures work, so it runs on real time. */
export class Deadline {
  private readonly end: number;
  private steps = 0;

  /** @param milliseconds Zero for no limit. */
  constructor(milliseconds: number) {
    this.end = milliseconds === 0 ? Infinity : monotonicNow() + milliseconds;
  }

  check(): void {
    if (monotonicNow() > this.end) throw new OutOfTime();
  }

  step(): void {
    if (++this.steps % STEPS_PER_CHECK === 0) this.check();
  }
}

/** Stands in for a matcher, and hears of each time that it is asked to move. */
export abstract class WatchedMatcher implements Matcher {
  id = 0;
  readonly estimate: number;

  constructor(private readonly inner: Matcher) {
    this.estimate = inner.estimate;
  }

  seek(target: DocumentId): DocumentId {
    this.id = this.inner.seek(target);
    this.moved();
    return this.id;
  }

  tryAt(id: DocumentId): boolean {
    const matches = matchesAt(this.inner, id);
    this.id = this.inner.id;
    this.moved();
    return matches;
  }

  evidence(): Evidence {
    return this.inner.evidence();
  }

  protected abstract moved(): void;
}

export class TimedMatcher extends WatchedMatcher {
  constructor(
    inner: Matcher,
    private readonly deadline: Deadline,
  ) {
    super(inner);
  }

  protected moved(): void {
    this.deadline.step();
  }
}
