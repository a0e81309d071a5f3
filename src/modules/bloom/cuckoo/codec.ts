/** A cuckoo filter's two saved forms, both as Redis has them: a value in a dump, and the header that CF.SCANDUMP gives. */

import { RdbError } from '../../../rdb/format';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import type { ValueCodec } from '../../../types/value-type';
import { type Extent, MAX_EXPANSION } from '../filter/filter';
import { TOO_LARGE } from '../filter/slab';
import { type CuckooFilter, MAX_BUCKET_SIZE, MAX_ITERATIONS, MAX_LAYERS, type Shape } from './cuckoo-filter';
import { CUCKOO_TYPE_NAME } from './name';

const VERSION = 4;
const MALFORMED = 'a cuckoo filter is malformed';

/** Offsets in the header, which is a packed C structure. */
const Header = {
  ITEMS: 0,
  BUCKETS: 8,
  DELETIONS: 16,
  LAYERS: 24,
  BUCKET_SIZE: 32,
  ITERATIONS: 34,
  EXPANSION: 36,
} as const;
export const HEADER_LENGTH = 38;

export const cuckooCodec: ValueCodec<CuckooFilter> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, filter) {
    if (version !== VERSION) throw unsupportedVersion('cuckoo filter', version);
    const fields = new FieldReader(reader);
    const integer = (): number => Number(fields.integer());
    const [layers, buckets, items, deletions] = [integer(), integer(), integer(), integer()];
    const shape = { buckets, bucketSize: integer(), maxIterations: integer(), expansion: integer() };
    begin(filter, shape, layers, items, deletions);
    for (let index = 0; index < layers; index++) {
      const { start, length } = addLayer(filter);
      const statedLength = integer() * shape.bucketSize;
      const bytes = fields.string();
      if (statedLength !== length || bytes.length !== length) throw new RdbError(MALFORMED);
      filter.copyIn(start, bytes);
    }
    fields.end();
  },
  *write(writer, filter) {
    const fields = new FieldWriter(writer, { name: CUCKOO_TYPE_NAME, version: VERSION });
    const { buckets, bucketSize, maxIterations, expansion } = filter.shape;
    for (const value of [filter.size, buckets, filter.items, filter.deletions, bucketSize, maxIterations, expansion]) {
      fields.integer(value);
    }
    let offset = 0;
    for (let layer = filter.locate(0); layer !== undefined; layer = filter.locate(offset)) {
      fields.integer(layer.length / bucketSize);
      yield* filter.writeLayer(fields, (piece) => writer.raw(piece), layer);
      offset += layer.length;
    }
    fields.end();
  },
};

export function headerOf({ shape, items, deletions, size }: CuckooFilter): Bytes {
  const header = Buffer.alloc(HEADER_LENGTH);
  header.writeBigUInt64LE(BigInt(items), Header.ITEMS);
  header.writeBigUInt64LE(BigInt(shape.buckets), Header.BUCKETS);
  header.writeBigUInt64LE(BigInt(deletions), Header.DELETIONS);
  header.writeBigUInt64LE(BigInt(size), Header.LAYERS);
  header.writeUInt16LE(shape.bucketSize, Header.BUCKET_SIZE);
  header.writeUInt16LE(shape.maxIterations, Header.ITERATIONS);
  header.writeUInt16LE(shape.expansion, Header.EXPANSION);
  return new Bytes(header);
}

/** Makes an empty value the filter that a header describes, with empty buckets, or throws RdbError. */
export function readHeader(header: Buffer, filter: CuckooFilter): void {
  const integer = (at: number): number => Number(header.readBigUInt64LE(at));
  const shape: Shape = {
    buckets: integer(Header.BUCKETS),
    bucketSize: header.readUInt16LE(Header.BUCKET_SIZE),
    maxIterations: header.readUInt16LE(Header.ITERATIONS),
    expansion: header.readUInt16LE(Header.EXPANSION),
  };
  const layers = integer(Header.LAYERS);
  begin(filter, shape, layers, integer(Header.ITEMS), integer(Header.DELETIONS));
  for (let index = 0; index < layers; index++) addLayer(filter);
}

function begin(filter: CuckooFilter, shape: Shape, layers: number, items: number, deletions: number): void {
  const { buckets, bucketSize, maxIterations, expansion } = shape;
  const isSound =
    isPowerOfTwo(buckets) &&
    isBetweenOneAnd(MAX_BUCKET_SIZE, bucketSize) &&
    isBetweenOneAnd(MAX_ITERATIONS, maxIterations) &&
    isBetweenOneAnd(MAX_LAYERS, layers) &&
    (expansion === 0 ? layers === 1 : isPowerOfTwo(expansion) && expansion <= MAX_EXPANSION) &&
    Number.isSafeInteger(items) &&
    Number.isSafeInteger(deletions);
  if (!isSound) throw new RdbError(MALFORMED);
  filter.initialize(shape, items, deletions);
}

function addLayer(filter: CuckooFilter): Extent {
  const layer = filter.addLayer();
  if (layer === undefined) throw new RdbError(TOO_LARGE);
  return layer;
}

function isPowerOfTwo(value: number): boolean {
  return value === 2 ** (31 - Math.clz32(value)) && value >= 1;
}

function isBetweenOneAnd(max: number, value: number): boolean {
  return value >= 1 && value <= max;
}
