import type { Engine } from '../engine/engine';
import type { Functions } from '../scripting/functions';
import { AppendOnlyFile } from './aof/append-only-file';
import { BackgroundIo } from './background-io';
import { Dataset } from './dataset';
import { DumpFile } from './dump-file';

/** A server's two ways of keeping its data. */
export class Persistence {
  readonly dataset: Dataset;
  readonly dump: DumpFile;
  readonly aof: AppendOnlyFile;
  private readonly io = new BackgroundIo();

  constructor(
    private readonly engine: Engine,
    functions: Functions,
  ) {
    this.dataset = new Dataset(engine, functions);
    this.dump = new DumpFile(engine, this.dataset, this.io);
    this.aof = new AppendOnlyFile(engine, this.dataset, this.io);
  }

  /** Unless `load` gives the data, it comes from the log, which is the more recent of the two, or else from the dump. */
  open(load?: () => void): void {
    if (load !== undefined) load();
    else if (!this.aof.load()) this.dump.load();
    this.dump.markSaved();
    this.aof.start();
    const { keyspace } = this.engine;
    keyspace.makeRoom();
    keyspace.store.stats.writes = keyspace.store.stats.writeBytes = 0;
  }

  runPeriodicWork(): void {
    this.dump.saveIfDue();
    this.aof.runPeriodicWork();
  }

  close(): void {
    this.dump.cancel();
    this.aof.close();
  }

  /** Follows `close`, and resolves once no file is open. */
  filesClosed(): Promise<void> {
    return this.io.settled();
  }

  /** INFO's persistence section. */
  report(): Record<string, string | number> {
    return { loading: 0, async_loading: 0, ...this.dump.report(), ...this.aof.report() };
  }
}
