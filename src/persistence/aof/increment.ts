import { closeSync, fdatasync, fdatasyncSync, fstatSync, ftruncateSync, openSync } from 'node:fs';
import { Destinations } from '../../keyspace/change-feed';
import type { Effects } from '../../keyspace/effects';
import { ByteQueue } from '../../support/byte-queue';
import { EffectEncoder } from '../effect-encoder';
import { writeAll } from '../files';
import { retryWhileHeld } from '../held-files';
import { timeAnnotation } from './annotations';
import type { LogFile } from './manifest';

/** The file that commands are being appended to. */
export class Increment {
  /** Bytes that the system has taken, and those of them that it has promised to keep. */
  size: number;
  syncedSize: number;
  readonly unwritten = new ByteQueue();
  private readonly descriptor: number;
  private readonly encoder = new EffectEncoder(Destinations.FILE, this.unwritten);
  private notedSecond = -1;
  private isSyncing = false;
  private isClosed = false;

  constructor(
    readonly file: LogFile,
    path: string,
    mode: 'create' | 'continue',
  ) {
    this.descriptor = retryWhileHeld(() => openSync(path, mode === 'create' ? 'w' : 'r+'));
    this.size = this.syncedSize = fstatSync(this.descriptor).size;
  }

  /** `unixSeconds`, if it is given, goes before the first effects of each second. */
  add(effects: Effects, unixSeconds?: number): void {
    if (unixSeconds !== undefined && unixSeconds > this.notedSecond && effects.countFor(Destinations.FILE) > 0) {
      this.notedSecond = unixSeconds;
      this.unwritten.add(timeAnnotation(unixSeconds));
    }
    this.encoder.encode(effects);
  }

  /** If this throws, the file ends where it did, and the next call tries the same bytes again. */
  write(andSync: boolean): void {
    let position = this.size;
    try {
      for (const chunk of this.unwritten.chunks) {
        writeAll(this.descriptor, chunk.view(), position);
        position += chunk.length;
      }
      if (andSync && position > this.syncedSize) fdatasyncSync(this.descriptor);
    } catch (error) {
      this.cutBack();
      throw error;
    }
    this.unwritten.clear();
    this.size = position;
    if (andSync) this.syncedSize = position;
  }

  async syncInBackground(done: (error: Error | null) => void): Promise<void> {
    const { size } = this;
    if (this.isSyncing || size === this.syncedSize) return;
    this.isSyncing = true;
    const error = await new Promise<Error | null>((resolve) => fdatasync(this.descriptor, resolve));
    this.isSyncing = false;
    if (error === null) this.syncedSize = Math.max(this.syncedSize, size);
    if (this.isClosed) closeSync(this.descriptor);
    else done(error);
  }

  close(): void {
    this.isClosed = true;
    if (!this.isSyncing) closeSync(this.descriptor);
  }

  private cutBack(): void {
    try {
      ftruncateSync(this.descriptor, this.size);
    } catch {
      // The next write covers the fragment, and a load would cut it.
    }
  }
}
