import type { Engine } from '../engine/engine';
import type { Functions } from '../scripting/functions';
import { AppendOnlyFile } from './aof/append-only-file';
import { BackgroundIo } from './background-io';
import { Dataset } from './dataset';
import { DumpFile } from './dump-file';
import type { Keyless } from './keyless';
import { Loading } from './loading';
import type { Steps } from './steps';

/** A server's two ways of keeping its data. */
export class Persistence {
  readonly dataset: Dataset;
  readonly dump: DumpFile;
  readonly aof: AppendOnlyFile;
  private readonly loading: Loading;
  private readonly io = new BackgroundIo();

  constructor(
    private readonly engine: Engine,
    functions: Functions,
    keyless: Keyless,
  ) {
    this.loading = new Loading(engine);
    this.dataset = new Dataset(engine, functions, keyless, this.loading);
    this.dump = new DumpFile(engine, this.dataset, this.io);
    this.aof = new AppendOnlyFile(engine, this.dataset, this.io);
  }

  /** Unless `load` gives the data, it comes from the log, which is the more recent of the two, or else from the dump. */
  async open(load?: () => void): Promise<void> {
    if (load !== undefined) load();
    else await this.loadFiles();
    this.dump.markSaved();
    this.aof.start();
    const { keyspace } = this.engine;
    keyspace.makeRoom();
    keyspace.store.stats.writes = keyspace.store.stats.writeBytes = 0;
  }

  runPeriodicWork(): void {
    if (!this.engine.conditions.isLoading) this.dump.saveIfDue();
    this.aof.runPeriodicWork();
  }

  close(): void {
    this.loading.cancel();
    this.dump.cancel();
    this.aof.close();
  }

  /** Follows `close`, and resolves once no file is open. */
  filesClosed(): Promise<void> {
    return this.io.settled();
  }

  /** INFO's persistence section. */
  report(): Record<string, string | number> {
    const loading = Number(this.engine.conditions.isLoading);
    return { loading, async_loading: 0, ...this.dump.report(), ...this.aof.report(), ...this.loading.report() };
  }

  private loadFiles(): Promise<void> {
    const loaded = this.loading.inSlices(this.readFiles());
    this.io.track(loaded.catch(() => {}));
    return loaded;
  }

  private *readFiles(): Steps {
    if (!(yield* this.aof.load())) yield* this.dump.loadInSteps();
  }
}
