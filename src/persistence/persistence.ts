import { join } from 'node:path';
import type { Engine } from '../engine/engine';
import type { Functions } from '../scripting/functions';
import { messageOf } from '../support/errors';
import { monotonicNow } from '../support/real-time';
import { ReplacementFile, readIfPresent } from './files';
import { KeyspaceLoader } from './keyspace-loader';
import { RdbReader } from './rdb/reader';
import { readSnapshot } from './rdb/snapshot-reader';
import { writeSnapshot } from './rdb/snapshot-writer';
import { RdbWriter } from './rdb/writer';

const RETRY_DELAY_SECONDS = 5;

const SAVES_ARE_FAILING =
  "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to persist to disk. Commands that " +
  'may modify the data set are disabled, because this instance is configured to report errors during writes if RDB ' +
  'snapshotting fails (stop-writes-on-bgsave-error option). Please check the Redis logs for details about the RDB ' +
  'error.';

/** Keeps a server's dump: loads it, decides when to save it, and stops writes while that fails. */
export class Persistence {
  /** In Unix seconds. Starting up counts as a save. */
  lastSave: number;
  private changesAtLastSave = 0;
  private saves = 0;
  private lastLoad = { loaded: 0, expired: 0 };
  /** Of the saves that rules start: when the last one failed, if none has succeeded since, and how long it took. */
  private failedAt: number | undefined = undefined;
  private automaticSaveSeconds = -1;

  constructor(
    private readonly engine: Engine,
    private readonly functions: Functions,
  ) {
    this.lastSave = this.unixSeconds;
    engine.config.watch('save', () => this.updateDiskError());
    engine.config.watch('stop-writes-on-bgsave-error', () => this.updateDiskError());
  }

  /** Loads the dump, if there is one. If it throws, the keyspace holds part of the file and must not be saved. */
  load(): void {
    const { engine, path } = this;
    const loader = new KeyspaceLoader(engine.keyspace, this.functions);
    try {
      if (!readIfPresent(path, (source) => readSnapshot(new RdbReader(source), engine, loader))) return;
    } catch (cause) {
      throw new Error(`can't load ${path}: ${messageOf(cause)}`, { cause });
    }
    this.lastLoad = loader;
    engine.log.info({ file: path, keys: loader.loaded, expired: loader.expired }, 'DB loaded from disk');
  }

  /** Replaces the dump. On failure it logs the cause and throws. */
  save(): void {
    const { engine, path } = this;
    this.saves++;
    try {
      this.writeDump(path);
    } catch (cause) {
      const message = `can't save ${path}: ${messageOf(cause)}`;
      engine.log.error(message);
      throw new Error(message, { cause });
    }
    this.lastSave = this.unixSeconds;
    this.changesAtLastSave = this.totalChanges;
    this.failedAt = undefined;
    this.updateDiskError();
    engine.log.info({ file: path }, 'DB saved on disk');
  }

  saveIfDue(): void {
    if (!this.isDue()) return;
    const start = monotonicNow();
    try {
      this.save();
    } catch {
      // Already logged. Nobody is waiting for this save, so it is the refused writes that tell clients.
      this.failedAt = this.unixSeconds;
      this.updateDiskError();
    }
    this.automaticSaveSeconds = Math.floor((monotonicNow() - start) / 1000);
  }

  /** The fields of INFO's persistence section. */
  report(): Record<string, string | number> {
    return {
      loading: 0,
      async_loading: 0,
      rdb_changes_since_last_save: this.unsavedChanges,
      rdb_bgsave_in_progress: 0,
      rdb_last_save_time: this.lastSave,
      rdb_last_bgsave_status: this.failedAt === undefined ? 'ok' : 'err',
      rdb_last_bgsave_time_sec: this.automaticSaveSeconds,
      rdb_current_bgsave_time_sec: -1,
      rdb_saves: this.saves,
      rdb_last_load_keys_expired: this.lastLoad.expired,
      rdb_last_load_keys_loaded: this.lastLoad.loaded,
      aof_enabled: 0,
      aof_rewrite_in_progress: 0,
      aof_rewrite_scheduled: 0,
      aof_last_bgrewrite_status: 'ok',
      aof_last_write_status: 'ok',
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

  private isDue(): boolean {
    const now = this.unixSeconds;
    if (this.failedAt !== undefined && now - this.failedAt <= RETRY_DELAY_SECONDS) return false;
    const rules = this.engine.config.get('save');
    return rules.some(({ seconds, changes }) => this.unsavedChanges >= changes && now - this.lastSave > seconds);
  }

  private writeDump(path: string): void {
    const { config, keyspace } = this.engine;
    const file = new ReplacementFile(path);
    try {
      writeSnapshot(new RdbWriter(file, { checksum: config.get('rdbchecksum') }), keyspace, this.functions.codes());
      file.commit();
    } finally {
      file.dispose();
    }
  }

  private updateDiskError(): void {
    const { config } = this.engine;
    const stopsWrites = config.get('stop-writes-on-bgsave-error') && config.get('save').length > 0;
    this.engine.conditions.diskError = stopsWrites && this.failedAt !== undefined ? SAVES_ARE_FAILING : undefined;
  }
}
