import { monotonicNow } from '../support/real-time';
import type { Dataset } from './dataset';
import { ReplacementFile } from './files';
import type { Snapshot } from './snapshot';

/** A snapshot of this moment, on its way to replacing a file. Call one of the three methods next. */
export class SnapshotFile {
  private readonly file: ReplacementFile;
  private readonly snapshot: Snapshot;
  private readonly startedAt = monotonicNow();
  private isOver = false;

  constructor(dataset: Dataset, path: string, asCommands = false) {
    this.file = new ReplacementFile(path);
    try {
      this.snapshot = dataset.snapshot(this.file, { asCommands });
    } catch (error) {
      this.file.dispose();
      throw error;
    }
  }

  get seconds(): number {
    return Math.floor((monotonicNow() - this.startedAt) / 1000);
  }

  /** May also follow `writeInBackground`, whose callback then isn't called. */
  writeNow(): void {
    try {
      this.snapshot.finish();
      this.file.commit();
    } finally {
      this.cancel();
    }
  }

  /** Calls back with the error, if there was one, unless it is cancelled first. */
  async writeInBackground(done: (error?: unknown) => void): Promise<void> {
    let failure: unknown;
    try {
      await this.snapshot.finishInSlices();
      if (!this.isOver) await this.file.syncInBackground();
      if (!this.isOver) await this.file.renameInBackground();
    } catch (error) {
      failure = error;
    }
    if (this.isOver) return;
    this.cancel();
    done(failure);
  }

  cancel(): void {
    this.isOver = true;
    this.snapshot.cancel();
    this.file.dispose();
  }
}
