/*
 * Redis 7's append-only log: a base snapshot, and increments of the commands since.
 *
 * A rewrite begins a new increment and a snapshot at the same instant. Until the snapshot is on disk the manifest lists
 * the old files and the new increment; then it lists the new two. So the listed files are always the whole story,
 * except between switching the log on and the end of its first rewrite, when the manifest isn't touched at all.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Engine } from '../../engine/engine';
import type { ChangeListener } from '../../keyspace/change-feed';
import type { Effects } from '../../keyspace/effects';
import { describeSystemError, messageOf } from '../../support/errors';
import { monotonicNow } from '../../support/real-time';
import type { BackgroundIo } from '../background-io';
import type { Dataset } from '../dataset';
import { SnapshotFile } from '../snapshot-file';
import { runToEnd, type Steps } from '../steps';
import { LogFolder } from './folder';
import { Increment } from './increment';
import type { LogFile } from './manifest';
import { type ReplayParts, replayLog } from './replay';

const SYNC_EVERY_MS = 1000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;

export class AppendOnlyFile implements ChangeListener {
  /** A rewrite is to start at the next chance. */
  isRewriteScheduled = false;
  private isEnabled = false;
  /** Whether the listed files, with what the increment has yet to write, add up to the data. */
  private isWhole = false;
  private folder: LogFolder | undefined = undefined;
  private increment: Increment | undefined = undefined;
  private rewrite: { readonly job: SnapshotFile; readonly base: LogFile } | undefined = undefined;
  /** In bytes: the listed files but for the open increment, and the whole log after its last rewrite. */
  private closedSize = 0;
  private rewrittenSize = 0;
  private rewrites = 0;
  private failedRewrites = 0;
  private lastRewriteSeconds = -1;
  /** Monotonic times. */
  private retryAt = 0;
  private syncAt = 0;

  constructor(
    private readonly engine: ReplayParts & Pick<Engine, 'clock' | 'conditions'>,
    private readonly dataset: Dataset,
    private readonly io: BackgroundIo,
  ) {}

  get isRewriting(): boolean {
    return this.rewrite !== undefined;
  }

  /** Whether every write so far is on the disk. */
  get isSynced(): boolean {
    const { increment } = this;
    if (this.engine.keyspace.store.feed.hasUncommittedEffects) return false;
    return this.isWhole && increment?.unwritten.length === 0 && increment.syncedSize === increment.size;
  }

  /** Returns false if the log is off, or there is none yet. */
  *load(): Steps<boolean> {
    if (!this.engine.config.get('appendonly')) return false;
    const { paths, isListed } = this.findFiles();
    if (paths.length === 0) return false;
    yield* this.replay(paths);
    this.isWhole = isListed;
    return true;
  }

  /** Replaces the data with the log's, even if the log is off. If there is none, it throws and keeps the data. */
  reload(): void {
    this.sync();
    try {
      const { paths } = this.findFiles();
      if (paths.length === 0) throw new Error('there is no append-only file');
      this.dataset.clear();
      runToEnd(this.replay(paths));
    } finally {
      if (!this.isEnabled && !this.isRewriting) this.releaseFolder();
    }
  }

  /** Follows `load`. From here on the log obeys `appendonly`. */
  start(): void {
    const { config } = this.engine;
    this.isEnabled = config.get('appendonly');
    if (this.isEnabled && this.isWhole) this.carryOn(this.openFolder());
    else if (this.isEnabled) this.rewriteNow();
    // It may have been switched off while it was loading.
    else this.close();
    config.watch('appendonly', (isEnabled) => this.switchTo(isEnabled));
  }

  committed(effects: Effects): void {
    const { clock, config } = this.engine;
    this.increment?.add(effects, config.get('aof-timestamp-enabled') ? Math.floor(clock.now / 1000) : undefined);
  }

  /**
   * Call before any reply leaves, so that all the writes of a turn share one sync. Returns false if they had to be on
   * the disk by now and aren't, in which case they must not be acknowledged.
   */
  flush(): boolean {
    if (this.increment === undefined || this.increment.unwritten.length === 0) return true;
    const mustSync = this.engine.config.get('appendfsync') === 'always';
    return this.write(mustSync) || !mustSync;
  }

  /** Puts everything on the disk, or throws. */
  sync(): void {
    if (this.isEnabled && !this.isWhole && !this.engine.conditions.isLoading) this.rewriteNow();
    this.increment?.write(true);
  }

  /** Syncs what there is, without waiting for a rewrite, and says whether that was everything. */
  trySync(): boolean {
    return this.isWhole && this.write(true) && this.isSynced;
  }

  /** Returns false if it can't start. Any failure is logged, and shows in INFO. */
  rewriteInBackground(): boolean {
    const { conditions, keyspace } = this.engine;
    // The snapshot would hold part of a load, or changes that the new increment is about to be given too.
    this.isRewriteScheduled = conditions.isLoading || keyspace.store.feed.hasUncommittedEffects;
    if (this.isRewriteScheduled) return true;
    try {
      this.io.track(this.beginRewrite().writeInBackground((error) => this.endRewrite(error)));
    } catch (error) {
      this.endRewrite(error);
      return false;
    }
    return true;
  }

  /** For when the data was replaced other than by commands. */
  startOver(): void {
    if (!this.isEnabled) return;
    this.cancelRewrite();
    this.isWhole = false;
    this.rewriteInBackground();
  }

  runPeriodicWork(): void {
    const now = monotonicNow();
    if (this.engine.conditions.logError !== undefined) this.write(true);
    else this.flush();
    if (now >= this.syncAt) {
      this.syncAt = now + SYNC_EVERY_MS;
      if (this.folder !== undefined) this.io.track(this.folder.lock.touch());
      if (this.engine.config.get('appendfsync') !== 'no' && this.increment !== undefined)
        this.io.track(this.increment.syncInBackground((error) => this.noteWrite(error)));
    }
    if (!this.isRewriting && (this.isRewriteScheduled || (now >= this.retryAt && this.needsRewrite())))
      this.rewriteInBackground();
  }

  close(): void {
    this.cancelRewrite();
    this.write(true);
    this.increment?.close();
    this.increment = this.engine.conditions.logError = undefined;
    this.isEnabled = this.isWhole = this.isRewriteScheduled = false;
    this.engine.keyspace.store.feed.unsubscribe(this);
    this.releaseFolder();
  }

  /** Its fields in INFO. */
  report(): Record<string, string | number> {
    const sizes = {
      aof_current_size: this.size,
      aof_base_size: this.rewrittenSize,
      aof_pending_rewrite: Number(this.isRewriteScheduled),
      aof_buffer_length: this.increment?.unwritten.length ?? 0,
    };
    return {
      aof_enabled: Number(this.isEnabled),
      aof_rewrite_in_progress: Number(this.isRewriting),
      aof_rewrite_scheduled: Number(this.isRewriteScheduled),
      aof_last_rewrite_time_sec: this.lastRewriteSeconds,
      aof_current_rewrite_time_sec: this.rewrite?.job.seconds ?? -1,
      aof_last_bgrewrite_status: this.failedRewrites === 0 ? 'ok' : 'err',
      aof_rewrites: this.rewrites,
      aof_rewrites_consecutive_failures: this.failedRewrites,
      aof_last_write_status: this.engine.conditions.logError === undefined ? 'ok' : 'err',
      ...(this.isEnabled ? sizes : {}),
    };
  }

  private get size(): number {
    return this.closedSize + (this.increment?.size ?? 0);
  }

  private findFiles(): { paths: string[]; isListed: boolean } {
    const { config } = this.engine;
    const folder = this.openFolder();
    // Before Redis 7, the log was one file beside the dump.
    const single = join(config.get('dir'), config.get('appendfilename'));
    if (folder.awaitsUpgrade && existsSync(single)) return { paths: [single], isListed: false };
    return { paths: folder.files.map((file) => folder.pathOf(file)), isListed: true };
  }

  private *replay(paths: readonly string[]): Steps {
    yield* replayLog(this.engine, this.dataset, paths);
    this.engine.log.info({ keys: this.engine.keyspace.size }, 'DB loaded from append only file');
  }

  private switchTo(isEnabled: boolean): void {
    if (isEnabled === this.isEnabled) return;
    this.close();
    if (!isEnabled) return;
    this.isEnabled = true;
    if (!this.rewriteInBackground()) throw new Error('Unable to turn on AOF. Check server logs.');
  }

  private openFolder(): LogFolder {
    this.folder ??= new LogFolder(this.engine.config);
    return this.folder;
  }

  private releaseFolder(): void {
    try {
      this.folder?.lock.release();
    } catch (error) {
      this.engine.log.warn(`can't remove the lock of the append-only file: ${messageOf(error)}`);
    }
    this.folder = undefined;
  }

  /** Goes on appending to the log that was loaded. */
  private carryOn(folder: LogFolder): void {
    const last = folder.files.at(-1);
    if (last?.type === 'i') this.adopt(new Increment(last, folder.pathOf(last), 'continue'), folder);
    else this.beginIncrement(folder);
    this.rewrittenSize = this.size;
  }

  private beginIncrement(folder: LogFolder): void {
    if (this.isWhole) this.increment?.write(true);
    const file = folder.next('i', 'aof');
    const increment = new Increment(file, folder.pathOf(file), 'create');
    try {
      if (this.isWhole) folder.list([...folder.files, file]);
    } catch (error) {
      increment.close();
      throw error;
    }
    this.adopt(increment, folder);
  }

  private adopt(increment: Increment, folder: LogFolder): void {
    this.increment?.close();
    this.increment = increment;
    this.closedSize = folder.sizeOf(folder.files.filter((file) => file !== increment.file));
    this.engine.keyspace.store.feed.subscribe(this);
  }

  private write(andSync: boolean): boolean {
    try {
      this.increment?.write(andSync);
    } catch (error) {
      this.noteWrite(error);
      return false;
    }
    this.noteWrite(null);
    return true;
  }

  private noteWrite(error: unknown): void {
    const { conditions, log } = this.engine;
    const wasFailing = conditions.logError !== undefined;
    if (error === null) {
      conditions.logError = undefined;
      if (wasFailing) log.warn('The append-only file can be written again');
    } else {
      conditions.logError = `MISCONF Errors writing to the AOF file: ${describeSystemError(error)}`;
      if (!wasFailing) log.error(`can't write to the append-only file: ${messageOf(error)}`);
    }
  }

  private needsRewrite(): boolean {
    if (!this.isEnabled || !this.isWhole) return this.isEnabled;
    const { config } = this.engine;
    const percentage = config.get('auto-aof-rewrite-percentage');
    const limit = this.rewrittenSize * (1 + percentage / 100);
    return percentage > 0 && this.size > config.get('auto-aof-rewrite-min-size') && this.size >= limit;
  }

  private rewriteNow(): void {
    try {
      (this.rewrite?.job ?? this.beginRewrite()).writeNow();
      this.listRewritten();
    } finally {
      this.rewrite = undefined;
    }
  }

  private beginRewrite(): SnapshotFile {
    const folder = this.openFolder();
    if (this.isEnabled) this.beginIncrement(folder);
    const asCommands = !this.engine.config.get('aof-use-rdb-preamble');
    const base = folder.next('b', asCommands ? 'aof' : 'rdb');
    this.rewrite = { job: new SnapshotFile(this.dataset, folder.pathOf(base), asCommands), base };
    return this.rewrite.job;
  }

  private listRewritten(): void {
    const { folder, rewrite, increment } = this;
    if (folder === undefined || rewrite === undefined) return;
    folder.list(increment === undefined ? [rewrite.base] : [rewrite.base, increment.file]);
    this.isWhole = this.isEnabled;
    this.closedSize = folder.sizeOf([rewrite.base]);
    this.rewrittenSize = this.size;
    this.io.track(folder.deleteStrays());
  }

  private endRewrite(error: unknown): void {
    const { log } = this.engine;
    try {
      if (error !== undefined) throw error;
      this.listRewritten();
      this.failedRewrites = this.retryAt = 0;
      log.info('Background AOF rewrite finished successfully');
    } catch (cause) {
      this.retryAt = monotonicNow() + Math.min(FIRST_RETRY_MS * 2 ** this.failedRewrites++, LONGEST_RETRY_MS);
      log.error(`can't rewrite the append-only file: ${messageOf(cause)}`);
    }
    this.rewrites++;
    this.lastRewriteSeconds = this.rewrite?.job.seconds ?? 0;
    this.rewrite = undefined;
    if (!this.isEnabled) this.releaseFolder();
  }

  private cancelRewrite(): void {
    this.rewrite?.job.cancel();
    this.rewrite = undefined;
  }
}
