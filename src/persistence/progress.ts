import type { RdbReader } from '../rdb/reader';
import type { Logger } from '../support/logger';
import { monotonicNow } from '../support/real-time';

const REPORT_EVERY_MS = 1000;
const BYTES_PER_CLOCK_READING = 1 << 20;

/** Says in the log how far a long load has got. */
export class Progress {
  private reportedAt = monotonicNow();
  private checkedAt = 0;

  constructor(
    private readonly reader: RdbReader,
    private readonly log: Logger,
  ) {}

  step(): void {
    const { offset } = this.reader;
    if (offset - this.checkedAt < BYTES_PER_CLOCK_READING) return;
    this.checkedAt = offset;
    if (monotonicNow() - this.reportedAt < REPORT_EVERY_MS) return;
    this.reportedAt = monotonicNow();
    const total = offset + this.reader.remaining;
    this.log.info({ bytes: offset, total }, `Loading: ${Math.floor((100 * offset) / total)}%`);
  }
}
