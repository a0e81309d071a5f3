import type { Deadline } from '../../keyspace/deadlines';
import type { Value } from '../../keyspace/values';
import { Bytes } from '../../support/bytes';
import { messageOf } from '../../support/errors';
import { FIRST_CHECKSUMMED_VERSION, MAGIC, NEWEST_READABLE_VERSION, Opcode, RdbError, VERSION_DIGITS } from './format';
import type { RdbReader } from './reader';
import type { ValueContext } from './value-codec';
import { readValue } from './value-codecs';

/** Receives a snapshot's contents, and throws to refuse them. The checksum is known only after the last call. */
export interface SnapshotVisitor {
  library(code: string): void;
  /** The key, and a value that is a string, are only lent. */
  entry(db: number, key: Bytes, value: Value, deadline: Deadline | undefined): void;
}

/** How much of a key an error shows. */
const KEY_EXCERPT_LENGTH = 100;

/** Reads one snapshot and leaves the reader just past it. An RdbError says where the trouble is, and what. */
export function readSnapshot(reader: RdbReader, context: ValueContext, visitor: SnapshotVisitor): void {
  const version = readVersion(reader);
  new RecordReader(reader, context, visitor).readAll();
  if (version < FIRST_CHECKSUMMED_VERSION) return;
  const { offset } = reader;
  if (reader.remaining < 8) throw new RdbError(`at offset ${offset}: the checksum is cut short`);
  if (!reader.checksumMatches() && context.config.get('rdbchecksum')) {
    throw new RdbError(`at offset ${offset}: the checksum doesn't match the contents`);
  }
}

function readVersion(reader: RdbReader): number {
  const length = MAGIC.length + VERSION_DIGITS;
  const header = reader.remaining < length ? '' : reader.raw(length).toString();
  const digits = header.slice(MAGIC.length);
  if (!header.startsWith(MAGIC) || !/^\d+$/.test(digits)) throw new RdbError('at offset 0: there is no RDB header');
  const version = Number(digits);
  if (version < 1 || version > NEWEST_READABLE_VERSION) {
    throw new RdbError(`at offset 0: RDB version ${version} is not supported, only 1 to ${NEWEST_READABLE_VERSION}`);
  }
  return version;
}

class RecordReader {
  private db = 0;
  /** Applies to the next entry. */
  private deadline: Deadline | undefined = undefined;
  /** A copy, since reading the value moves the reader's window. */
  private readonly key = Bytes.empty();
  private isInEntry = false;

  constructor(
    private readonly reader: RdbReader,
    private readonly context: ValueContext,
    private readonly visitor: SnapshotVisitor,
  ) {}

  readAll(): void {
    const { reader } = this;
    let offset = 0;
    try {
      for (;;) {
        offset = reader.offset;
        const kind = reader.byte();
        if (kind === Opcode.END) return;
        this.readRecord(kind);
      }
    } catch (cause) {
      const key = this.isInEntry ? `, key ${quote(this.key)}` : '';
      throw new RdbError(`at offset ${offset}${key}: ${messageOf(cause)}`, { cause });
    }
  }

  private readRecord(kind: number): void {
    const { reader } = this;
    switch (kind) {
      case Opcode.SELECT_DB:
        this.db = reader.length();
        break;
      case Opcode.EXPIRY_MS:
        this.deadline = reader.int64();
        break;
      case Opcode.EXPIRY_SECONDS:
        this.deadline = reader.integer(4) * 1000;
        break;
      // Notes about the writer.
      case Opcode.AUX:
        reader.string();
        reader.string();
        break;
      // Sizes to reserve. The index grows without pauses, so it has no need to trust them.
      case Opcode.RESIZE_DB:
        this.skipLengths(2);
        break;
      case Opcode.SLOT_INFO:
        this.skipLengths(3);
        break;
      // Hints for eviction. Every loaded key starts out as new instead.
      case Opcode.IDLE:
        reader.length();
        break;
      case Opcode.FREQUENCY:
        reader.byte();
        break;
      case Opcode.FUNCTION:
        this.visitor.library(reader.text());
        break;
      case Opcode.PRERELEASE_FUNCTION:
        throw new RdbError("functions in the format of Redis 7.0's release candidates are not supported");
      case Opcode.MODULE_AUX:
        throw new RdbError('module data is not supported');
      default:
        this.readEntry(kind);
    }
  }

  private readEntry(typeByte: number): void {
    const { reader, key } = this;
    const name = reader.string();
    const room = name.length <= key.buffer.length ? key.buffer : Buffer.allocUnsafe(name.length);
    name.copyTo(room, 0);
    key.point(room, 0, name.length);
    this.isInEntry = true;
    this.visitor.entry(this.db, key, readValue(reader, typeByte, this.context), this.deadline);
    this.isInEntry = false;
    this.deadline = undefined;
  }

  private skipLengths(count: number): void {
    for (let skipped = 0; skipped < count; skipped++) this.reader.length();
  }
}

/** A key as printable ASCII on one line. */
function quote(key: Bytes): string {
  const shown = key.slice(0, Math.min(key.length, KEY_EXCERPT_LENGTH)).toString();
  const escaped = shown.replace(/[^ -~]|["\\]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `"${escaped}"${key.length > KEY_EXCERPT_LENGTH ? '...' : ''}`;
}
