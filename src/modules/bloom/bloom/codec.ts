/** A Bloom filter's two saved forms, both as Redis has them: a value in a dump, and the header that BF.SCANDUMP gives. */

import { RdbError } from '../../../rdb/format';
import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import type { ValueCodec } from '../../../types/value-type';
import { TOO_LARGE } from '../filter/slab';
import { ALL_OPTIONS, type BloomFilter, MAX_LAYERS, Option } from './bloom-filter';
import { isSound, type Layer } from './layer';
import { BLOOM_TYPE_NAME } from './name';

const VERSION = 4;
const MALFORMED = 'a Bloom filter is malformed';

/** Offsets in the header, which is a packed C structure and then one for each layer. */
const Header = { ITEMS: 0, LAYERS: 8, OPTIONS: 12, EXPANSION: 16, END: 20 } as const;
const Link = {
  BYTES: 0,
  BITS: 8,
  ITEMS: 16,
  ERROR: 24,
  PER_ITEM: 32,
  HASHES: 40,
  CAPACITY: 44,
  POWER: 52,
  END: 53,
} as const;

export const bloomCodec: ValueCodec<BloomFilter> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, filter) {
    if (version !== VERSION) throw unsupportedVersion('Bloom filter', version);
    const fields = new FieldReader(reader);
    const integer = (): number => Number(fields.integer());
    const [items, layers, options, expansion] = [integer(), integer(), integer(), integer()];
    begin(filter, items, layers, options, expansion);
    for (let index = 0; index < layers; index++) {
      const layer: Layer = {
        capacity: integer(),
        errorRate: fields.double(),
        hashes: integer(),
        bitsPerItem: fields.double(),
        bits: integer(),
        power: integer(),
        items: 0,
      };
      const bytes = fields.string();
      filter.copyIn(addLayer(filter, layer, bytes.length), bytes);
      filter.setItemsOfNewest(integer());
    }
    fields.end();
    checkCounts(filter);
  },
  *write(writer, filter) {
    const fields = new FieldWriter(writer, { name: BLOOM_TYPE_NAME, version: VERSION });
    for (const value of [filter.items, filter.size, filter.options, filter.expansion]) fields.integer(value);
    for (const layer of filter.layers) {
      fields.integer(layer.capacity);
      fields.double(layer.errorRate);
      fields.integer(layer.hashes);
      fields.double(layer.bitsPerItem);
      fields.integer(layer.bits);
      fields.integer(layer.power);
      yield* filter.writeLayer(fields, (piece) => writer.raw(piece), layer);
      fields.integer(layer.items);
    }
    fields.end();
  },
};

export function headerOf(filter: BloomFilter): Bytes {
  const { layers } = filter;
  const header = Buffer.alloc(Header.END + layers.length * Link.END);
  header.writeBigUInt64LE(BigInt(filter.items), Header.ITEMS);
  header.writeUInt32LE(layers.length, Header.LAYERS);
  header.writeUInt32LE(filter.options, Header.OPTIONS);
  header.writeUInt32LE(filter.expansion, Header.EXPANSION);
  layers.forEach((layer, index) => {
    const link = header.subarray(Header.END + index * Link.END);
    link.writeBigUInt64LE(BigInt(layer.length), Link.BYTES);
    link.writeBigUInt64LE(BigInt(layer.bits), Link.BITS);
    link.writeBigUInt64LE(BigInt(layer.items), Link.ITEMS);
    link.writeDoubleLE(layer.errorRate, Link.ERROR);
    link.writeDoubleLE(layer.bitsPerItem, Link.PER_ITEM);
    link.writeUInt32LE(layer.hashes, Link.HASHES);
    link.writeBigUInt64LE(BigInt(layer.capacity), Link.CAPACITY);
    link[Link.POWER] = layer.power;
  });
  return new Bytes(header);
}

/** Makes an empty value the filter that a header describes, with no bits set, or throws RdbError. */
export function readHeader(header: Buffer, filter: BloomFilter): void {
  const layers = (header.length - Header.END) / Link.END;
  if (layers < 0 || layers !== header.readUInt32LE(Header.LAYERS)) throw new RdbError(MALFORMED);
  const items = Number(header.readBigUInt64LE(Header.ITEMS));
  begin(filter, items, layers, header.readUInt32LE(Header.OPTIONS), header.readUInt32LE(Header.EXPANSION));
  for (let index = 0; index < layers; index++) {
    const link = header.subarray(Header.END + index * Link.END);
    const integer = (at: number): number => Number(link.readBigUInt64LE(at));
    const layer: Layer = {
      capacity: integer(Link.CAPACITY),
      errorRate: link.readDoubleLE(Link.ERROR),
      hashes: link.readUInt32LE(Link.HASHES),
      bitsPerItem: link.readDoubleLE(Link.PER_ITEM),
      bits: integer(Link.BITS),
      power: link[Link.POWER],
      items: integer(Link.ITEMS),
    };
    addLayer(filter, layer, integer(Link.BYTES));
  }
  checkCounts(filter);
}

function begin(filter: BloomFilter, items: number, layers: number, options: number, expansion: number): void {
  if (layers < 1 || layers > MAX_LAYERS || options > ALL_OPTIONS || expansion >= 2 ** 32) throw new RdbError(MALFORMED);
  if (!(options & Option.WIDE_HASH)) throw new RdbError('Bloom filters with 32-bit hashes are not supported');
  filter.initialize(items, options, expansion);
}

function addLayer(filter: BloomFilter, layer: Layer, bytes: number): number {
  if (!isSound(layer) || layer.bits !== bytes * 8) throw new RdbError(MALFORMED);
  const start = filter.addLayer(layer);
  if (start === undefined) throw new RdbError(TOO_LARGE);
  return start;
}

function checkCounts({ items, layers }: BloomFilter): void {
  const sum = layers.reduce((total, layer) => total + layer.items, 0);
  if (sum !== items || !Number.isSafeInteger(sum)) throw new RdbError(MALFORMED);
}
