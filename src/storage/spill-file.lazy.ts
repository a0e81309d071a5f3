/*
 * Scratch space on disk for values that don't fit in memory.
 *
 * The file holds nothing but the values' bytes. Where they are, and their checksums, stay in memory, so a write that
 * the disk lost or misplaced can't pass for the value: an older record at the same place has no way to vouch for itself.
 *
 * The file loses its name as soon as it is open, and the system reclaims it however the process ends. That holds on
 * Windows too, where Node opens files in a mode that lets them be deleted.
 */
import { randomUUID } from 'node:crypto';
import { closeSync, ftruncateSync, openSync, readdirSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Bytes } from '../support/bytes';
import { describeSystemError } from '../support/errors';
import { checksum } from './checksum';
import { NO_EXTENT } from './extents';
import { FileSpace } from './file-space';
import { SpillError } from './spill-error';

/** Names a record until it is freed: a positive 32-bit integer. */
export type Place = number;

export interface SpillFile {
  /** Lowering it moves nothing: the file shrinks as the records past it are freed. */
  limit: number;
  /** What the records take, each rounded up to 16 bytes. */
  readonly usedBytes: number;
  readonly fileBytes: number;
  /** What it costs in memory to know where the records are. */
  readonly memoryBytes: number;
  /** Returns undefined if there is no room within the limit. Throws SpillError if the disk fails. */
  write(bytes: Bytes): Place | undefined;
  /** Throws SpillError if the disk fails or the record is damaged, and may have written to `into` by then. */
  read(place: Place, length: number, into: Buffer, at: number): void;
  free(place: Place, length: number): void;
  clear(): void;
  close(): void;
}

const FILE_NAME = /^respite-[0-9a-f-]{36}\.spill$/;
const OWNER_ONLY = 0o600;
/** A free tail shorter than this isn't worth a system call. */
const TRIM_BYTES = 1 << 20;

type Transfer = (descriptor: number, buffer: Buffer, at: number, length: number, position: number) => number;

/** Throws SpillError if no file can be made in `dir`. */
export function openSpillFile(dir: string, limit: number): SpillFile {
  try {
    const descriptor = openSync(join(dir, `respite-${randomUUID()}.spill`), 'wx+', OWNER_ONLY);
    return new OpenSpillFile(descriptor, dir, limit);
  } catch (error) {
    throw new SpillError(describeSystemError(error), { cause: error });
  }
}

class OpenSpillFile implements SpillFile {
  fileBytes = 0;
  private space: FileSpace;

  constructor(
    private descriptor: number | undefined,
    private readonly dir: string,
    private maxBytes: number,
  ) {
    this.space = new FileSpace(maxBytes);
    unlinkSpillFiles(dir);
  }

  get limit(): number {
    return this.maxBytes;
  }

  set limit(limit: number) {
    if (limit === this.maxBytes) return;
    this.maxBytes = limit;
    this.space.setLimit(limit);
    this.trim();
  }

  get usedBytes(): number {
    return this.space.usedBytes;
  }

  get memoryBytes(): number {
    return this.space.memoryBytes;
  }

  write({ buffer, start, end }: Bytes): Place | undefined {
    const place = this.space.allocate(end - start);
    if (place === NO_EXTENT) return undefined;
    this.fileBytes = Math.max(this.fileBytes, this.space.end);
    try {
      this.transfer(writeSync, place, buffer, start, end);
    } catch (error) {
      this.free(place);
      throw error;
    }
    this.space.setNote(place, checksum(buffer, start, end, place));
    return place;
  }

  read(place: Place, length: number, into: Buffer, at: number): void {
    this.transfer(readSync, place, into, at, at + length);
    if (checksum(into, at, at + length, place) !== this.space.noteOf(place)) throw new SpillError('Wrong checksum');
  }

  free(place: Place): void {
    this.space.free(place);
    this.trim();
  }

  clear(): void {
    this.space = new FileSpace(this.maxBytes);
    this.trim();
  }

  close(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.descriptor = undefined;
    this.fileBytes = 0;
    attempt(() => closeSync(descriptor));
    // Some network file systems won't unlink a file while it is open.
    unlinkSpillFiles(this.dir);
  }

  private transfer(move: Transfer, place: Place, buffer: Buffer, start: number, end: number): void {
    const { space, descriptor } = this;
    if (descriptor === undefined) throw new SpillError('The file is closed');
    for (let piece = place, at = start; at < end; piece = space.nextPiece(piece)) {
      if (piece === NO_EXTENT) throw new SpillError('Wrong length');
      const length = Math.min(end - at, space.sizeOf(piece));
      transferAll(move, descriptor, buffer, at, length, space.startOf(piece));
      at += length;
    }
  }

  /** Gives a free tail back to the file system. */
  private trim(): void {
    const { descriptor, fileBytes } = this;
    const { end } = this.space;
    if (descriptor === undefined || end >= fileBytes) return;
    if (end > 0 && fileBytes - end < TRIM_BYTES && fileBytes <= this.maxBytes) return;
    attempt(() => {
      ftruncateSync(descriptor, end);
      this.fileBytes = end;
    });
  }
}

/** The system may move fewer bytes than it was asked to. */
function transferAll(move: Transfer, file: number, buffer: Buffer, at: number, length: number, position: number): void {
  for (let done = 0, moved = 0; done < length; done += moved) {
    try {
      moved = move(file, buffer, at + done, length - done, position + done);
    } catch (error) {
      throw new SpillError(describeSystemError(error), { cause: error });
    }
    if (moved === 0) throw new SpillError('Unexpected end of file');
  }
}

/**
 * Takes this server's file, and any that a crash left between opening and unlinking. It can't harm a server that
 * shares the folder, since none needs its file's name.
 */
function unlinkSpillFiles(dir: string): void {
  attempt(() => {
    for (const name of readdirSync(dir)) if (FILE_NAME.test(name)) attempt(() => unlinkSync(join(dir, name)));
  });
}

function attempt(tidy: () => void): void {
  try {
    tidy();
  } catch {
    // No value depends on tidying up.
  }
}
