/*
 * Chunks in a dump. Those that are read are decoded, checked and encoded again, so that no damage gets further: the
 * fields that only repeat what the samples say are not even used.
 */
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import type { Chunk } from '../chunks/chunk';
import type { ChunkList } from '../chunks/chunk-list';
import { CompressedChunk } from '../chunks/compressed-chunk';
import { Gorilla, MAX_SAMPLE_BITS } from '../chunks/gorilla';
import { PLAIN_SAMPLE_BYTES, PlainCursor } from '../chunks/plain-chunk';
import { MAX_TIME, type Sample, type SampleCursor } from '../samples';
import { damaged, readNumber } from './fields';

/** Far above the largest CHUNK_SIZE, which early releases did not limit. */
export const MAX_SAVED_CHUNK_BYTES = 2 ** 26;

export function writeChunk(fields: FieldWriter, chunk: Chunk): void {
  const { size, count, firstTime } = chunk;
  if (chunk instanceof CompressedChunk) {
    const [firstValue, lastValue] = chunk.valueBits;
    const { position, time, step, leading, trailing } = chunk.end();
    for (const field of [size, count, position, firstValue, firstTime, time, step, lastValue, leading, trailing]) {
      fields.integer(field);
    }
  } else {
    for (const field of [firstTime, count, size]) fields.integer(field);
  }
  const padded = Buffer.alloc(size);
  chunk.data.copyTo(padded, 0);
  fields.string(new Bytes(padded));
}

/** Adds a chunk to the list, unless it is empty. Returns its size. */
export function readChunk(fields: FieldReader, chunks: ChunkList): number {
  const { size, cursor } = chunks.isCompressed ? readCompressed(fields) : readPlain(fields);
  for (let isFirst = true; cursor.next(); isFirst = false) {
    checkOrder(chunks, cursor);
    if (!isFirst && chunks.append(cursor.time, cursor.value)) continue;
    chunks.addChunk(size);
    chunks.append(cursor.time, cursor.value);
  }
  return size;
}

export function checkOrder({ count, lastTime }: ChunkList, { time }: Sample): void {
  if (time > MAX_TIME) damaged(`a timestamp above ${MAX_TIME}`);
  if (count > 0 && time <= lastTime) damaged('samples that are out of order');
}

function readPlain(fields: FieldReader): { size: number; cursor: SampleCursor } {
  fields.integer();
  const used = readNumber(fields, 'a count') * PLAIN_SAMPLE_BYTES;
  const size = readSize(fields);
  if (used > size) damaged('more samples than fit their chunk');
  return { size, cursor: new PlainCursor(readData(fields, size), 0, used) };
}

function readCompressed(fields: FieldReader): { size: number; cursor: SampleCursor } {
  const size = readSize(fields);
  const count = readNumber(fields, 'a count');
  const cursor = new CheckedGorilla(readNumber(fields, 'a length in bits', size * 8));
  const firstValue = fields.integer();
  cursor.high = Number(BigInt.asIntN(32, firstValue >> 32n));
  cursor.low = Number(BigInt.asIntN(32, firstValue));
  cursor.time = readNumber(fields, 'a timestamp');
  // The encoder's state after the last sample.
  for (let skipped = 0; skipped < 5; skipped++) fields.integer();
  cursor.view = readData(fields, size);
  cursor.left = count;
  cursor.isAtStart = true;
  return { size, cursor };
}

function readSize(fields: FieldReader): number {
  return readNumber(fields, 'a chunk size', MAX_SAVED_CHUNK_BYTES);
}

/** With room after it for a damaged stream to run into. */
function readData(fields: FieldReader, size: number): DataView {
  const data = fields.string();
  if (data.length !== size) damaged('a chunk of the wrong size');
  const padded = Buffer.alloc(size + MAX_SAMPLE_BITS);
  data.copyTo(padded, 0);
  return new DataView(padded.buffer, padded.byteOffset, padded.length);
}

class CheckedGorilla extends Gorilla {
  constructor(private readonly bits: number) {
    super();
  }

  override next(): boolean {
    const isRead = super.next();
    if (this.position > this.bits || this.trailing < 0) damaged('a chunk that cannot be decoded');
    return isRead;
  }
}
