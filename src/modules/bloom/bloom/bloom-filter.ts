/*
 * A scalable Bloom filter (Almeida et al., 2007): a chain of plain ones. Items go into the newest layer, and when that
 * is at its capacity another is added with half the error rate, so the rates sum to less than the one asked for.
 *
 * The slab holds the filter's fields, and then each layer's fields and its bits. An item has two 64-bit hashes, a and
 * b, and its i-th bit is (a + i * b) mod 2^64 mod the layer's bits. All of that must be as in Redis, or a filter that
 * one server saved would deny its items on the other.
 */

import type { Bytes } from '../../../support/bytes';
import { murmurHash64A, Word64 } from '../../../support/murmur64';
import { type Description, type Extent, Filter } from '../filter/filter';
import { isSound, type Layer, planLayer } from './layer';

/** The bits of a filter's `options`. */
export const Option = { EXACT_SIZE: 1, ENTRIES_ARE_BITS: 2, WIDE_HASH: 4, NON_SCALING: 8 } as const;
export const ALL_OPTIONS = 15;

/** Halving takes any error rate to zero in fewer steps, so only a forged filter has more. */
export const MAX_LAYERS = 2048;

const Field = { ITEMS: 0, LAYERS: 8, OPTIONS: 16, EXPANSION: 24, NEWEST: 32, END: 40 } as const;
const LayerField = {
  PREVIOUS: 0,
  CAPACITY: 8,
  ERROR_RATE: 16,
  HASHES: 24,
  BITS_PER_ITEM: 32,
  BITS: 40,
  POWER: 48,
  ITEMS: 56,
  END: 64,
} as const;
const NO_LAYER = 0;

/** What Redis's structures add to the bits, in the size that BF.INFO reports. */
const REPORTED_OVERHEAD = { filter: 32, layer: 64 };

const SEED = new Word64(0xc6a4a793 | 0, 0x5bd1e995);
/** The hashes of the item in hand. */
const first = new Word64();
const step = new Word64();

export type Outcome = 'added' | 'present' | 'full' | 'cannot grow';

export class BloomFilter extends Filter {
  /** How many layers it has. */
  get size(): number {
    return this.number(Field.LAYERS);
  }

  get items(): number {
    return this.number(Field.ITEMS);
  }

  get options(): number {
    return this.number(Field.OPTIONS);
  }

  get expansion(): number {
    return this.number(Field.EXPANSION);
  }

  /** Oldest first. */
  get layers(): (Layer & Extent)[] {
    const layers: (Layer & Extent)[] = [];
    for (let at = this.number(Field.NEWEST); at !== NO_LAYER; at = this.number(at + LayerField.PREVIOUS)) {
      layers.push(this.layerAt(at));
    }
    return layers.reverse();
  }

  /** Makes an empty value a filter, which then needs a layer. */
  initialize(items: number, options: number, expansion: number): void {
    this.extend(Field.END);
    this.setNumber(Field.ITEMS, items);
    this.setNumber(Field.OPTIONS, options);
    this.setNumber(Field.EXPANSION, expansion);
  }

  /** Returns where its bits start, or undefined if the filter would be too large. */
  addLayer(layer: Layer): number | undefined {
    const at = this.length;
    if (this.size === MAX_LAYERS || !this.extend(LayerField.END + Math.ceil(layer.bits / 64) * 8)) return undefined;
    this.setNumber(at + LayerField.PREVIOUS, this.number(Field.NEWEST));
    this.setNumber(at + LayerField.CAPACITY, layer.capacity);
    this.setNumber(at + LayerField.ERROR_RATE, layer.errorRate);
    this.setNumber(at + LayerField.HASHES, layer.hashes);
    this.setNumber(at + LayerField.BITS_PER_ITEM, layer.bitsPerItem);
    this.setNumber(at + LayerField.BITS, layer.bits);
    this.setNumber(at + LayerField.POWER, layer.power);
    this.setNumber(Field.NEWEST, at);
    this.addToCount(Field.LAYERS, 1);
    this.setItemsOfNewest(layer.items);
    return at + LayerField.END;
  }

  /** A dump gives this count only after the layer's bits. */
  setItemsOfNewest(items: number): void {
    this.setNumber(this.number(Field.NEWEST) + LayerField.ITEMS, items);
  }

  mayContain(item: Bytes): boolean {
    murmurHash64A(item, murmurHash64A(item, SEED, first), step);
    for (let at = this.number(Field.NEWEST); at !== NO_LAYER; at = this.number(at + LayerField.PREVIOUS)) {
      if (this.probe(at, false)) return true;
    }
    return false;
  }

  add(item: Bytes): Outcome {
    if (this.mayContain(item)) return 'present';
    let at = this.number(Field.NEWEST);
    if (this.number(at + LayerField.ITEMS) >= this.number(at + LayerField.CAPACITY)) {
      if (this.options & Option.NON_SCALING) return 'full';
      if (!this.grow(this.layerAt(at))) return 'cannot grow';
      at = this.number(Field.NEWEST);
    }
    this.addToCount(at + LayerField.ITEMS, 1);
    this.addToCount(Field.ITEMS, 1);
    this.probe(at, true);
    return 'added';
  }

  locate(offset: number): Extent | undefined {
    if (offset < 0) return undefined;
    for (const { start, length } of this.layers) {
      if (offset < length) return { start: start + offset, length: length - offset };
      offset -= length;
    }
    return undefined;
  }

  describe(): Description {
    const { layers } = this;
    return [
      ['Capacity', layers.reduce((sum, { capacity }) => sum + capacity, 0)],
      ['Size', layers.reduce((sum, { length }) => sum + length + REPORTED_OVERHEAD.layer, REPORTED_OVERHEAD.filter)],
      ['Number of filters', layers.length],
      ['Number of items inserted', this.items],
      ['Expansion rate', this.options & Option.NON_SCALING ? null : this.expansion],
    ];
  }

  private grow({ capacity, errorRate }: Layer): boolean {
    const layer = planLayer(capacity * this.expansion, errorRate / 2, !(this.options & Option.EXACT_SIZE));
    return layer.capacity > 0 && isSound(layer) && this.addLayer(layer) !== undefined;
  }

  /** Whether a layer has all the bits of the item in hand. With `sets`, it has them afterwards. */
  private probe(layer: number, sets: boolean): boolean {
    const power = this.number(layer + LayerField.POWER);
    const bits = power === 0 ? this.number(layer + LayerField.BITS) : 2 ** power;
    let { high, low } = first;
    for (let left = this.number(layer + LayerField.HASHES) | 0; left > 0; left--) {
      const bit = remainder(high, low, bits);
      const at = (layer + LayerField.END + bit / 8) | 0;
      const mask = 1 << (bit & 7);
      const byte = this.byte(at);
      if ((byte & mask) === 0) {
        if (!sets) return false;
        this.setByte(at, byte | mask);
      }
      low = (low + step.low) | 0;
      high = (high + step.high + (low >>> 0 < step.low >>> 0 ? 1 : 0)) | 0;
    }
    return true;
  }

  private layerAt(at: number): Layer & Extent {
    const bits = this.number(at + LayerField.BITS);
    return {
      capacity: this.number(at + LayerField.CAPACITY),
      errorRate: this.number(at + LayerField.ERROR_RATE),
      hashes: this.number(at + LayerField.HASHES),
      bitsPerItem: this.number(at + LayerField.BITS_PER_ITEM),
      bits,
      power: this.number(at + LayerField.POWER),
      items: this.number(at + LayerField.ITEMS),
      start: at + LayerField.END,
      length: bits / 8,
    };
  }
}

/**
 * An unsigned 64-bit number modulo one of up to 2^34, by long division in two steps that doubles hold exactly. The `%`
 * operator would be as exact, and several times slower.
 */
export function remainder(high: number, low: number, modulus: number): number {
  const upper = (high >>> 0) * 0x10000 + (low >>> 16);
  const rest = (upper - Math.floor(upper / modulus) * modulus) * 0x10000 + (low & 0xffff);
  return rest - Math.floor(rest / modulus) * modulus;
}
