import type { Deadline } from '../../keyspace/deadlines';
import {
  FIRST_CHECKSUMMED_VERSION,
  FIRST_VALKEY_VERSION,
  LIFETIMES_NOTE,
  MAGIC,
  Opcode,
  RdbError,
} from '../../rdb/format';
import type { RdbReader } from '../../rdb/reader';
import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import { messageOf } from '../../support/errors';
import type { Value } from '../../types/collection';
import type { Environment } from '../../types/environment';
import { type KeylessKind, type PendingRecord, readKeylessRecord } from '../keyless';
import { runToEnd, type Steps } from '../steps';
import { readValue } from './values';

/** A key and what the file says of it. The whole record, with its key and its value, is only lent. */
export class SnapshotEntry {
  db = 0;
  readonly key = Bytes.empty();
  value: Value = this.key;
  deadline: Deadline | undefined = undefined;
  idleSeconds: number | undefined = undefined;
  frequency: number | undefined = undefined;
  lifetimes: string | undefined = undefined;
  /** What the key and its value take in the file. */
  bytes = 0;
}

/** Receives a snapshot's contents, and throws to refuse them. The checksum is known only after the last call. */
export interface SnapshotVisitor {
  /** Something that the writer says about itself. */
  note?(name: string, value: Bytes): void;
  library(code: string): void;
  /** The kinds of keyless data that it accepts. */
  readonly keylessKinds?: readonly KeylessKind[];
  keylessRecord?(record: PendingRecord): void;
  entry(entry: SnapshotEntry): void;
}

/** How much of a key an error shows. */
const KEY_EXCERPT_LENGTH = 100;

const HEADER = /^(?:REDIS(?=\d{4})|VALKEY)(\d+)$/;
const HEADER_BYTES = 9;

/** Tells a snapshot from the commands of an append-only file. */
export function startsSnapshot(reader: RdbReader): boolean {
  return reader.remaining > 0 && 'RV'.includes(String.fromCharCode(reader.peek()));
}

/**
 * Reads one snapshot, leaves the reader just past it, and returns its version. A version newer than we know is read
 * all the same, since it only adds kinds of record. An RdbError says where the trouble is, and what.
 */
export function readSnapshot(reader: RdbReader, environment: Environment, visitor: SnapshotVisitor): number {
  return runToEnd(readSnapshotInSteps(reader, environment, visitor, () => false));
}

/** The same, asking after each key whether to yield. */
export function* readSnapshotInSteps(
  reader: RdbReader,
  environment: Environment,
  visitor: SnapshotVisitor,
  pausesAt: (offset: number) => boolean,
): Steps<number> {
  const header = reader.remaining < HEADER_BYTES ? '' : reader.raw(HEADER_BYTES).toString();
  const version = Number(HEADER.exec(header)?.[1] ?? 0);
  if (version === 0) throw new RdbError('at offset 0: there is no RDB header');
  const dialect = header.startsWith(MAGIC) ? Math.min(version, FIRST_VALKEY_VERSION - 1) : version;
  const records = new RecordReader(reader, dialect, environment, visitor);
  while (!records.readUntil(pausesAt)) yield;
  if (version < FIRST_CHECKSUMMED_VERSION) return version;
  const { offset } = reader;
  if (reader.remaining < 8) throw new RdbError(`at offset ${offset}: the checksum is cut short`);
  if (!reader.checksumMatches() && environment.config.get('rdbchecksum')) {
    throw new RdbError(`at offset ${offset}: the checksum doesn't match the contents`);
  }
  return version;
}

class RecordReader {
  /** Records before a key fill in what applies to it. */
  private readonly entry = new SnapshotEntry();
  private isInEntry = false;

  constructor(
    private readonly reader: RdbReader,
    private readonly version: number,
    private readonly environment: Environment,
    private readonly visitor: SnapshotVisitor,
  ) {}

  /** Returns whether it reached the end. */
  readUntil(pausesAt: (offset: number) => boolean): boolean {
    const { reader } = this;
    let offset = 0;
    try {
      for (;;) {
        offset = reader.offset;
        const kind = reader.byte();
        if (kind === Opcode.END) return true;
        if (this.readRecord(kind) && pausesAt(reader.offset)) return false;
      }
    } catch (cause) {
      const key = this.isInEntry ? `, key ${quote(this.entry.key)}` : '';
      throw new RdbError(`at offset ${offset}${key}: ${messageOf(cause)}`, { cause });
    } finally {
      this.environment.drafts.releaseAll();
    }
  }

  /** Returns whether it was a key. */
  private readRecord(kind: number): boolean {
    const { reader, entry } = this;
    switch (kind) {
      case Opcode.SELECT_DB:
        entry.db = reader.length();
        break;
      case Opcode.EXPIRY_MS:
        entry.deadline = reader.int64();
        break;
      case Opcode.EXPIRY_SECONDS:
        entry.deadline = reader.integer(4) * 1000;
        break;
      case Opcode.AUX:
        this.readNote();
        break;
      // Sizes to reserve. The index grows without pauses, so it has no need to trust them.
      case Opcode.RESIZE_DB:
        this.skipLengths(2);
        break;
      case Opcode.SLOT_INFO:
        this.skipLengths(3);
        break;
      case Opcode.IDLE:
        entry.idleSeconds = reader.length();
        break;
      case Opcode.FREQUENCY:
        entry.frequency = reader.byte();
        break;
      case Opcode.FUNCTION:
        this.visitor.library(reader.text());
        break;
      case Opcode.PRERELEASE_FUNCTION:
        throw new RdbError("functions in the format of Redis 7.0's release candidates are not supported");
      case Opcode.MODULE_KEY_DATA:
        throw new RdbError(`${this.version < FIRST_VALKEY_VERSION ? 'module data' : 'a slot import'} is not supported`);
      case Opcode.MODULE_AUX: {
        const record = readKeylessRecord(reader, this.visitor.keylessKinds);
        this.visitor.keylessRecord?.(record);
        break;
      }
      default:
        this.readEntry(kind);
        return true;
    }
    return false;
  }

  private readNote(): void {
    const name = this.reader.text();
    const value = this.reader.string();
    if (name === LIFETIMES_NOTE) this.entry.lifetimes = value.toString();
    else this.visitor.note?.(name, value);
  }

  private readEntry(typeByte: number): void {
    const { reader, entry } = this;
    const { key } = entry;
    const start = reader.offset;
    // The key is copied, since reading the value moves the reader's window.
    const name = reader.string();
    const room = name.length <= key.buffer.length ? key.buffer : allocateBusyBuffer(name.length);
    name.copyTo(room, 0);
    key.point(room, 0, name.length);
    this.isInEntry = true;
    entry.value = readValue(reader, typeByte, this.version, this.environment);
    entry.bytes = reader.offset - start;
    this.visitor.entry(entry);
    this.environment.drafts.releaseAll();
    this.isInEntry = false;
    entry.deadline = entry.idleSeconds = entry.frequency = entry.lifetimes = undefined;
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
