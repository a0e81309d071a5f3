import { join } from 'node:path';
import type { Engine } from '../engine/engine';
import { RdbReader } from '../rdb/reader';
import { messageOf } from '../support/errors';
import type { BackgroundIo } from './background-io';
import type { Dataset } from './dataset';
import { readInStepsIfPresent } from './files';
import type { LoadOptions } from './keyspace-loader';
import { SnapshotFile } from './snapshot-file';
import { runToEnd, type Steps } from './steps';

const RETRY_DELAY_SECONDS = 5;

const SAVES_ARE_FAILING =
  "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to persist to disk. Commands that " +
  'may modify the data set are disabled, because this instance is configured to report errors during writes if RDB ' +
  'snapshotting fails (stop-writes-on-bgsave-error option). Please check the Redis logs for details about the RDB ' +
  'error.';

/** Keeps a server's dump: loads it, decides when to save it, and stops writes while that fails. */
export class DumpFile {
  /** In Unix seconds. Starting up counts as a save. */
  lastSave: number;
  /** A background save is to start at the next chance. */
  isScheduled = false;
  private saving: SnapshotFile | undefined = undefined;
  private changesAtLastSave = 0;
  private saves = 0;
  /** Of background saves: when the last one failed, if none has succeeded since, and how long it took. */
  private failedAt: number | undefined = undefined;
  private failuresInARow = 0;
  private lastSeconds = -1;

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'conditions' | 'config' | 'keyspace' | 'log'>,
    private readonly dataset: Dataset,
    private readonly io: BackgroundIo,
  ) {
    this.lastSave = this.unixSeconds;
    engine.config.watch('save', () => this.updateDiskError());
    engine.config.watch('stop-writes-on-bgsave-error', () => this.updateDiskError());
  }

  get isSaving(): boolean {
    return this.saving !== undefined;
  }

  /** Loads the dump, if there is one. If it throws, the keyspace holds part of the file and must not be saved. */
  load(options?: LoadOptions): void {
    runToEnd(this.loadInSteps(options));
  }

  *loadInSteps(options?: LoadOptions): Steps {
    if (!(yield* this.read((reader) => this.dataset.loadInSteps(reader, options)))) return;
    const { loaded, expired } = this.dataset.lastLoad;
    this.engine.log.info({ file: this.path, keys: loaded, expired }, 'DB loaded from disk');
  }

  /** Replaces the data with the dump's, or throws and keeps it. */
  reload(): void {
    this.dataset.replace((read) => {
      const exists = this.read((reader) => {
        read(reader);
        return [];
      });
      if (!runToEnd(exists)) throw new Error(`there is no ${this.path}`);
    });
    this.markSaved();
  }

  markSaved(): void {
    this.changesAtLastSave = this.totalChanges;
  }

  /** Replaces the dump at once, in place of any background save. On failure it logs the cause and throws. */
  save(): void {
    if (this.engine.conditions.isLoading) {
      // Only a shutdown gets here, and it should go ahead.
      this.engine.log.warn('Not saving the dump: the data is still loading');
      return;
    }
    this.cancel();
    this.saves++;
    try {
      new SnapshotFile(this.dataset, this.path).writeNow();
    } catch (cause) {
      throw new Error(this.logFailure(cause), { cause });
    }
    this.succeeded(this.totalChanges);
  }

  /** Nobody waits for the result, so it is INFO and refused writes that tell of a failure. */
  saveInBackground(): void {
    const changes = this.totalChanges;
    const done = (error?: unknown): void => {
      this.lastSeconds = this.saving?.seconds ?? 0;
      this.saving = undefined;
      if (error === undefined) this.succeeded(changes);
      else this.failed(error);
    };
    this.saves++;
    this.isScheduled = false;
    try {
      this.saving = new SnapshotFile(this.dataset, this.path);
      this.io.track(this.saving.writeInBackground(done));
    } catch (error) {
      done(error);
    }
  }

  saveIfDue(): void {
    if (!this.isSaving && (this.isScheduled || this.meetsRule())) this.saveInBackground();
  }

  cancel(): void {
    this.saving?.cancel();
    this.saving = undefined;
  }

  /** Its fields in INFO. */
  report(): Record<string, string | number> {
    return {
      rdb_changes_since_last_save: this.unsavedChanges,
      rdb_bgsave_in_progress: Number(this.isSaving),
      rdb_last_save_time: this.lastSave,
      rdb_last_bgsave_status: this.failedAt === undefined ? 'ok' : 'err',
      rdb_last_bgsave_time_sec: this.lastSeconds,
      rdb_current_bgsave_time_sec: this.saving?.seconds ?? -1,
      rdb_saves: this.saves,
      rdb_saves_consecutive_failures: this.failuresInARow,
      rdb_last_load_keys_expired: this.dataset.lastLoad.expired,
      rdb_last_load_keys_loaded: this.dataset.lastLoad.loaded,
    };
  }

  private get path(): string {
    return join(this.engine.config.get('dir'), this.engine.config.get('dbfilename'));
  }

  private get unixSeconds(): number {
    return Math.floor(this.engine.clock.now / 1000);
  }

  private get totalChanges(): number {
    const { feed } = this.engine.keyspace.store;
    return feed.changes + feed.housekeeping;
  }

  private get unsavedChanges(): number {
    return this.totalChanges - this.changesAtLastSave;
  }

  private *read(use: (reader: RdbReader) => Iterable<void>): Steps<boolean> {
    try {
      return yield* readInStepsIfPresent(this.path, (source) => use(new RdbReader(source)));
    } catch (cause) {
      throw new Error(`can't load ${this.path}: ${messageOf(cause)}`, { cause });
    }
  }

  private meetsRule(): boolean {
    const now = this.unixSeconds;
    const rules = this.engine.config.get('save');
    // Refused writes can't add up to a rule, so a failed save is tried again regardless.
    if (this.failedAt !== undefined) return rules.length > 0 && now - this.failedAt > RETRY_DELAY_SECONDS;
    return rules.some(({ seconds, changes }) => this.unsavedChanges >= changes && now - this.lastSave > seconds);
  }

  private succeeded(changes: number): void {
    this.lastSave = this.unixSeconds;
    this.changesAtLastSave = changes;
    this.failedAt = undefined;
    this.failuresInARow = 0;
    this.updateDiskError();
    this.engine.log.info({ file: this.path }, 'DB saved on disk');
  }

  private failed(cause: unknown): void {
    this.logFailure(cause);
    this.failedAt = this.unixSeconds;
    this.failuresInARow++;
    this.updateDiskError();
  }

  private logFailure(cause: unknown): string {
    const message = `can't save ${this.path}: ${messageOf(cause)}`;
    this.engine.log.error(message);
    return message;
  }

  private updateDiskError(): void {
    const { config, conditions } = this.engine;
    const stopsWrites = config.get('stop-writes-on-bgsave-error') && config.get('save').length > 0;
    conditions.dumpError = stopsWrites && this.failedAt !== undefined ? SAVES_ARE_FAILING : undefined;
  }
}
