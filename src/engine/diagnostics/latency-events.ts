import type { Config } from '../../config/config';
import type { Clock } from '../../support/clock';

const MAX_SAMPLES = 160;

export interface LatencyHistory {
  /** Oldest first, and at most one for each second. */
  readonly samples: [unixSeconds: number, milliseconds: number][];
  longest: number;
}

/** The latency monitor: whatever took `latency-monitor-threshold` or longer, by kind. */
export class LatencyEvents {
  readonly byName = new Map<string, LatencyHistory>();
  /** In milliseconds. */
  threshold = 0;

  constructor(
    config: Config,
    private readonly clock: Clock,
  ) {
    config.watch('latency-monitor-threshold', (milliseconds) => {
      this.threshold = milliseconds || Number.POSITIVE_INFINITY;
    });
  }

  observe(name: string, duration: number): void {
    if (duration < this.threshold) return;
    const milliseconds = Math.floor(duration);
    const second = Math.floor(this.clock.now / 1000);
    const history = this.byName.get(name) ?? { samples: [], longest: 0 };
    const last = history.samples.at(-1);
    if (last?.[0] === second) last[1] = Math.max(last[1], milliseconds);
    else if (history.samples.push([second, milliseconds]) > MAX_SAMPLES) history.samples.shift();
    history.longest = Math.max(history.longest, milliseconds);
    this.byName.set(name, history);
  }
}
