import { LOADING } from '../engine/conditions';
import type { Engine } from '../engine/engine';
import { encodeCommand } from '../protocol/encode';
import { Opcode, RdbError } from '../rdb/format';
import type { RdbReader } from '../rdb/reader';
import { MemorySink, RdbWriter, type Sink } from '../rdb/writer';
import type { Functions } from '../scripting/functions';
import { Bytes } from '../support/bytes';
import { messageOf } from '../support/errors';
import { BaseWriter } from './aof/base-writer';
import { KeyDelay } from './key-delay';
import type { Keyless } from './keyless';
import { KeyspaceLoader, type LoadOptions, type LoadReport } from './keyspace-loader';
import type { Loading } from './loading';
import { readSnapshotInSteps, type SnapshotVisitor } from './rdb/snapshot-reader';
import { SnapshotWriter } from './rdb/snapshot-writer';
import { Snapshot } from './snapshot';
import { runToEnd, type Steps } from './steps';

/** All that a snapshot holds, the keys, the function libraries and the modules' keyless data, to save and load as one. */
export class Dataset {
  lastLoad: LoadReport = { loaded: 0, expired: 0, streamDb: 0 };

  constructor(
    private readonly engine: Pick<Engine, 'config' | 'keyspace'>,
    private readonly functions: Functions,
    readonly keyless: Keyless,
    readonly loading: Loading,
  ) {}

  /** `streamDb` is for a replica: the database that the commands after the snapshot start in. */
  snapshot(sink: Sink, { keys = true, functions = true, streamDb = 0, asCommands = false } = {}): Snapshot {
    this.refuseIfPartial();
    const { config, keyspace } = this.engine;
    const writer = new RdbWriter(sink, {
      checksum: config.get('rdbchecksum') && !asCommands,
      compresses: config.get('rdbcompression'),
    });
    const libraries = functions ? this.functions.codes() : [];
    const output = asCommands
      ? new BaseWriter(writer, keyspace, libraries, config.get('aof-timestamp-enabled'))
      : new SnapshotWriter(writer, keyspace, libraries);
    if (asCommands) for (const words of this.keyless.commands()) writer.raw(Bytes.of(encodeCommand(words)));
    else if (keys) this.keyless.write(writer);
    const snapshot = new Snapshot(output, keyspace.store, keys, new KeyDelay(config.get('rdb-key-save-delay')));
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
    runToEnd(this.loadInSteps(reader, options));
  }

  *loadInSteps(reader: RdbReader, options: LoadOptions = {}): Steps {
    const loader = new KeyspaceLoader(this.engine.keyspace, this.functions, this.keyless, options);
    yield* this.read(reader, loader);
    this.lastLoad = loader.finish();
  }

  /** Takes a snapshot's contents in place of its own, or throws and keeps them. So the snapshot is read twice. */
  replace(withReader: (read: (reader: RdbReader) => void) => void, options: LoadOptions = {}): void {
    runToEnd(
      this.replaceWith((read) => {
        withReader((reader) => runToEnd(read(reader)));
        return [];
      }, options),
    );
  }

  /** The same while clients are told LOADING. `open` is called for each reading. */
  replaceInSlices(open: () => RdbReader, options: LoadOptions): Promise<void> {
    return this.loading.inSlices(this.replaceWith((read) => read(open()), options));
  }

  clear(): void {
    this.refuseIfPartial();
    this.engine.keyspace.flush(this.engine.keyspace.databases);
    this.functions.flush();
  }

  private *replaceWith(
    withReader: (read: (reader: RdbReader) => Steps) => Iterable<void>,
    options: LoadOptions,
  ): Steps {
    const { keyspace } = this.engine;
    const libraries: string[] = [];
    yield* withReader((reader) =>
      this.read(reader, {
        keylessKinds: this.keyless.kinds,
        library: (code) => void libraries.push(code),
        entry: ({ db }) => void KeyspaceLoader.databaseAt(keyspace, db),
      }),
    );
    try {
      this.functions.restore(libraries, 'FLUSH');
    } catch (cause) {
      throw new RdbError(`a function library can't be loaded: ${messageOf(cause)}`, { cause });
    }
    keyspace.flush(keyspace.databases);
    yield* withReader((reader) => this.loadInSteps(reader, { ...options, overwrites: true }));
  }

  private *read(reader: RdbReader, visitor: SnapshotVisitor): Steps {
    const { engine, loading } = this;
    this.refuseIfPartial();
    loading.beginFile(reader);
    yield* readSnapshotInSteps(reader, engine.keyspace.store.environment, visitor, (at) => loading.advanceTo(at));
  }

  /** Commands are refused before they get here, but the embedding API isn't. */
  private refuseIfPartial(): void {
    if (this.loading.isBetweenSlices) throw new Error(LOADING);
  }
}
