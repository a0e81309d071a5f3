/*
 * What a module keeps on a server besides keys, such as the definitions of search indexes. It is made on first use, and
 * from then on goes wherever the keys go: into dumps, the log's base, replicas and copies of the server.
 */
import type { Engine } from '../engine/engine';
import { Opcode, RdbError } from '../rdb/format';
import { FieldReader, FieldWriter, type ModuleId, readModuleId } from '../rdb/module-data';
import type { RdbReader } from '../rdb/reader';
import type { RdbWriter } from '../rdb/writer';

/** Where a record says that it stands. Redis heeds the mark and not the place, so all are written before the keys. */
export const Stage = { BEFORE_KEYS: 1, AFTER_KEYS: 2 } as const;

export interface KeylessRecord {
  readonly id: ModuleId;
  readonly stage: number;
  write(fields: FieldWriter): void;
}

/** One module's, on one server. To be emptied along with the keys, it listens to the change feed. */
export interface KeylessData {
  /** None while it is empty, so that a server without the module can load the dump. */
  records(): KeylessRecord[];
  /** The commands that would make it, for a log with no preamble. */
  commands(): string[][];
}

export interface Addition<Data> {
  addTo(data: Data): void;
}

export interface KeylessKind<Data extends KeylessData = KeylessData> {
  /** The nine-character names of its records. */
  readonly names: readonly string[];
  create(engine: Engine): Data;
  /** Checks a record, and changes nothing. Undefined if it has no contents. */
  read(id: ModuleId, stage: number, fields: FieldReader): Addition<Data> | undefined;
}

/** A record that has been read, and not yet added to any server. */
export type PendingRecord = (keyless: Keyless) => void;

/** A server's keyless data, of every module. */
export class Keyless {
  private readonly made = new Map<KeylessKind, KeylessData>();

  constructor(
    private readonly engine: Engine,
    readonly kinds: readonly KeylessKind[],
  ) {}

  /** The data of the kind that has records of this name. */
  named(name: string): KeylessData {
    const kind = kindNamed(this.kinds, name);
    const data = this.made.get(kind) ?? kind.create(this.engine);
    this.made.set(kind, data);
    return data;
  }

  /** The same, but undefined if it has never been used. */
  peek(name: string): KeylessData | undefined {
    return this.made.get(kindNamed(this.kinds, name));
  }

  commands(): string[][] {
    return [...this.made.values()].flatMap((data) => data.commands());
  }

  write(writer: RdbWriter): void {
    for (const { id, stage, write } of [...this.made.values()].flatMap((data) => data.records())) {
      writer.byte(Opcode.MODULE_AUX);
      const fields = new FieldWriter(writer, id);
      fields.integer(stage);
      write(fields);
      fields.end();
    }
  }
}

/** Reads what follows the opcode. */
export function readKeylessRecord(reader: RdbReader, kinds: readonly KeylessKind[] = []): PendingRecord {
  const id = readModuleId(reader);
  const kind = kindNamed(kinds, id.name);
  const fields = new FieldReader(reader);
  const addition = kind.read(id, Number(fields.integer()), fields);
  fields.end();
  return (keyless) => addition?.addTo(keyless.named(id.name));
}

function kindNamed(kinds: readonly KeylessKind[], name: string): KeylessKind {
  const kind = kinds.find(({ names }) => names.includes(name));
  if (kind === undefined) throw new RdbError(`module data (${name}) is not supported`);
  return kind;
}
