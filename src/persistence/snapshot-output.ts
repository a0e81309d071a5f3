import type { EntryId } from '../storage/column';
import type { WriteQueue } from './rdb/write-queue';

/** A form in which a snapshot is written. */
export interface SnapshotOutput {
  readonly queue: WriteQueue;
  /** Takes an entry as it is now. Some of it may be left in the `queue`. */
  add(id: EntryId): void;
  /** Call once the queue is empty. */
  finish(): void;
}
