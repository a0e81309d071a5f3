import type { Engine } from '../engine/engine';
import type { RdbReader } from '../rdb/reader';
import { monotonicNow, nextTurn } from '../support/real-time';
import { KeyDelay } from './key-delay';
import type { Steps } from './steps';

const SLICE_MS = 10;
const REPORT_EVERY_MS = 1000;
const BYTES_PER_CLOCK_READING = 16 * 1024;

interface SlicedLoad {
  /** In Unix seconds. */
  readonly startTime: number;
  readonly delay: KeyDelay;
  sliceEndsAt: number;
}

/** Runs a load in slices, between which clients are told LOADING, and says how far any load has got. */
export class Loading {
  private sliced: SlicedLoad | undefined = undefined;
  private isCancelled = false;
  /** Of the file that is being read. */
  private totalBytes = 0;
  private loadedBytes = 0;
  /** Monotonic times. */
  private openedAt = 0;
  private reportedAt = 0;

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'conditions' | 'config' | 'keyspace' | 'log' | 'stopwatch'>,
  ) {}

  /** Whether the data is partial, and the caller is not the load itself. */
  get isBetweenSlices(): boolean {
    return this.sliced?.sliceEndsAt === 0;
  }

  /** Rejects if it is cancelled, and the server then counts as loading for good, so that nothing saves a part. */
  async inSlices(steps: Steps): Promise<void> {
    const { clock, conditions, config } = this.engine;
    if (this.sliced !== undefined) throw new Error('another load is in progress');
    const delay = new KeyDelay(config.get('key-load-delay'));
    const load = { startTime: Math.floor(clock.now / 1000), delay, sliceEndsAt: 0 };
    this.sliced = load;
    conditions.isLoading = true;
    try {
      while (!this.isCancelled) {
        load.sliceEndsAt = monotonicNow() + SLICE_MS;
        if (steps.next().done) return;
        load.sliceEndsAt = 0;
        await this.serveClients(delay);
      }
      steps.return();
      throw new Error('the server closed while it was loading');
    } finally {
      this.sliced = undefined;
      conditions.isLoading = this.isCancelled;
    }
  }

  /** For a server that is closing. */
  cancel(): void {
    this.isCancelled = true;
  }

  beginFile(reader: RdbReader): void {
    this.loadedBytes = reader.offset;
    this.totalBytes = reader.offset + reader.remaining;
    this.openedAt = this.reportedAt = monotonicNow();
  }

  /** Call after each key or command. Returns whether to yield. */
  advanceTo(offset: number): boolean {
    const { sliced } = this;
    sliced?.delay.countKey();
    const isDelayed = sliced?.delay.isDue === true;
    if (!isDelayed && offset - this.loadedBytes < BYTES_PER_CLOCK_READING) return false;
    this.loadedBytes = offset;
    const now = monotonicNow();
    if (now - this.reportedAt >= REPORT_EVERY_MS) {
      this.reportedAt = now;
      this.engine.log.info({ bytes: offset, total: this.totalBytes }, `Loading: ${Math.floor(this.percentage)}%`);
    }
    return isDelayed || (sliced !== undefined && now >= sliced.sliceEndsAt);
  }

  /** The fields that INFO has only during a load. */
  report(): Record<string, string | number> {
    const { sliced, loadedBytes, totalBytes } = this;
    if (sliced === undefined) return {};
    const seconds = (monotonicNow() - this.openedAt) / 1000;
    return {
      loading_start_time: sliced.startTime,
      loading_total_bytes: totalBytes,
      loading_loaded_bytes: loadedBytes,
      loading_loaded_perc: this.percentage.toFixed(2),
      loading_eta_seconds: loadedBytes === 0 ? 1 : Math.ceil((seconds * (totalBytes - loadedBytes)) / loadedBytes),
    };
  }

  private get percentage(): number {
    return (100 * this.loadedBytes) / Math.max(1, this.totalBytes);
  }

  /** Their commands may not expire or evict anything. */
  private async serveClients(delay: KeyDelay): Promise<void> {
    const { keyspace, stopwatch } = this.engine;
    keyspace.store.expiry.suspensions++;
    await nextTurn();
    if (delay.isDue) await delay.wait(() => this.isCancelled);
    keyspace.store.expiry.suspensions--;
    if (!this.isCancelled) stopwatch.tick();
  }
}
