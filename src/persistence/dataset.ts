import type { Engine } from '../engine/engine';
import { Opcode, RdbError } from '../rdb/format';
import type { RdbReader } from '../rdb/reader';
import { MemorySink, RdbWriter, type Sink } from '../rdb/writer';
import type { Functions } from '../scripting/functions';
import { messageOf } from '../support/errors';
import { KeyspaceLoader, type LoadOptions, type LoadReport } from './keyspace-loader';
import { Progress } from './progress';
import { readSnapshot } from './rdb/snapshot-reader';
import { Snapshot } from './snapshot';

/** All that a snapshot holds, the keys and the function libraries, as one thing to save and load. */
export class Dataset {
  lastLoad: LoadReport = { loaded: 0, expired: 0, streamDb: 0 };

  constructor(
    private readonly engine: Pick<Engine, 'config' | 'environment' | 'keyspace' | 'log'>,
    private readonly functions: Functions,
  ) {}

  /** `streamDb` is for a replica: the database that the commands after the snapshot start in. */
  snapshot(sink: Sink, { keys = true, functions = true, streamDb = 0 } = {}): Snapshot {
    const { config, keyspace } = this.engine;
    const writer = new RdbWriter(sink, { checksum: config.get('rdbchecksum') });
    const snapshot = new Snapshot(writer, keyspace, functions ? this.functions.codes() : [], keys);
    if (streamDb !== 0) {
      writer.byte(Opcode.AUX);
      writer.text('repl-stream-db');
      writer.text(String(streamDb));
    }
    return snapshot;
  }

  toBuffer(): Buffer {
    const sink = new MemorySink();
    this.snapshot(sink).finish();
    return sink.contents();
  }

  /** Adds a snapshot's contents. If it throws, only some have been added. */
  load(reader: RdbReader, options: LoadOptions = {}): void {
    const { engine } = this;
    const loader = new KeyspaceLoader(engine.keyspace, this.functions, new Progress(reader, engine.log), options);
    readSnapshot(reader, engine.keyspace.store.environment, loader);
    this.lastLoad = loader.finish();
  }

  /** Takes a snapshot's contents in place of its own, or throws and keeps them. So the snapshot is read twice. */
  replace(withReader: (read: (reader: RdbReader) => void) => void, options: LoadOptions = {}): void {
    const { engine, functions } = this;
    const libraries: string[] = [];
    withReader((reader) =>
      readSnapshot(reader, engine.keyspace.store.environment, {
        library: (code) => void libraries.push(code),
        entry: ({ db }) => void KeyspaceLoader.databaseAt(engine.keyspace, db),
      }),
    );
    try {
      functions.restore(libraries, 'FLUSH');
    } catch (cause) {
      throw new RdbError(`a function library can't be loaded: ${messageOf(cause)}`, { cause });
    }
    engine.keyspace.flush(engine.keyspace.databases);
    withReader((reader) => this.load(reader, { ...options, overwrites: true }));
  }

  clear(): void {
    this.engine.keyspace.flush(this.engine.keyspace.databases);
    this.functions.flush();
  }
}
