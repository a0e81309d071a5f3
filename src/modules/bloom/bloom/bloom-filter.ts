/*
 * A scalable Bloom filter (Almeida et al., 2007): a chain of plain ones. Items go into the newest layer, and when that
 * is at its capacity another is added with half the error rate, so the rates sum to less than the one asked for.
 *
 * The slab holds the filter's fields, and then each layer's fields and its bits.
 */

import type { Bytes } from '../../../support/bytes';
import { type Description, type Extent, Filter } from '../filter/filter';
import { isSound, type Layer, planLayer } from './layer';
import { Probes } from './probes';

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
/** At most half of a layer's bits are set, so this many probes rule out most absent items. */
const FIRST_PROBES = 2;

/** What Redis's structures add to the bits, in the size that BF.INFO reports. */
const REPORTED_OVERHEAD = { filter: 32, layer: 64 };

/** For the item in hand. */
const probes = new Probes();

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
    probes.hash(item);
    return this.isInLayersFrom(this.number(Field.NEWEST) | 0);
  }

  add(item: Bytes): Outcome {
    probes.hash(item);
    let at = this.number(Field.NEWEST) | 0;
    if (this.number(at + LayerField.ITEMS) >= this.number(at + LayerField.CAPACITY)) {
      if (this.isInLayersFrom(at)) return 'present';
      if (this.options & Option.NON_SCALING) return 'full';
      if (!this.grow(this.layerAt(at))) return 'cannot grow';
      at = this.number(Field.NEWEST) | 0;
    }
    if (this.isInLayersFrom(this.number(at + LayerField.PREVIOUS) | 0) || !this.setBits(at)) return 'present';
    this.addToCount(at + LayerField.ITEMS, 1);
    this.addToCount(Field.ITEMS, 1);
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

  /** Whether a layer or an older one has all the bits of the item in hand. */
  private isInLayersFrom(newest: number): boolean {
    for (let at = newest; at !== NO_LAYER; at = this.number(at + LayerField.PREVIOUS) | 0) {
      const hashes = this.place(at);
      const few = Math.min(hashes, FIRST_PROBES);
      if (!this.lacksBits(at, 0, few) && !this.lacksBits(at, few, hashes)) return true;
    }
    return false;
  }

  /** Gives a layer the bits of the item in hand. Returns false if it had them all. */
  private setBits(layer: number): boolean {
    const hashes = this.place(layer);
    if (!this.lacksBits(layer, 0, hashes)) return false;
    for (let index = 0; index < hashes; index++) {
      if (probes.masks[index] === 0) continue;
      const at = layer + LayerField.END + probes.offsets[index];
      this.setByte(at, this.byte(at) | probes.masks[index]);
    }
    return true;
  }

  /** Finds the bits of the item in hand in a layer, and returns how many they are. */
  private place(layer: number): number {
    const power = this.number(layer + LayerField.POWER);
    const hashes = this.number(layer + LayerField.HASHES) | 0;
    probes.place(hashes, power === 0 ? this.number(layer + LayerField.BITS) : 2 ** power);
    return hashes;
  }

  /**
   * Tests some of the probes, and clears the masks of those whose bits are set. Nothing here branches on a bit, so the
   * processor waits for all their cache misses at once.
   */
  private lacksBits(layer: number, from: number, to: number): boolean {
    const { offsets, masks } = probes;
    let lacking = 0;
    for (let index = from; index < to; index++) {
      const mask = masks[index] & ~this.byte(layer + LayerField.END + offsets[index]);
      masks[index] = mask;
      lacking |= mask;
    }
    return lacking !== 0;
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
