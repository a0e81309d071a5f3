import { monotonicNow } from '../../support/real-time';

const SAMPLES = 16;

/** How fast a running total has grown lately. */
export class Rate {
  private readonly samples: [time: number, total: number][] = [];

  get perSecond(): number {
    const { samples } = this;
    if (samples.length < 2) return 0;
    const [[since, before], [until, after]] = [samples[0], samples[samples.length - 1]];
    return ((after - before) * 1000) / (until - since);
  }

  sample(total: number): void {
    if (this.samples.push([monotonicNow(), total]) > SAMPLES) this.samples.shift();
  }
}
