/*
 * Running counts of what the keyspace holds, so that nothing has to walk it: how many values of each type and size each
 * database has, for INFO, and how many need each RDB version, for a dump's header.
 *
 * Clients send INFO when they connect, so the counts are always kept. That costs a write two increments at most.
 * A string's row already has its length. A collection is changed in place, so a two-byte mark remembers how it was last
 * counted:
 *
 *   histogram (6 bits) | RDB versions above the oldest written (4) | bin (6)
 */

import { OLDEST_WRITTEN_VERSION, versionFor } from '../rdb/format';
import { type Column, type EntryId, rowOf } from '../storage/column';
import type { EntryTable } from '../storage/entry-table';
import type { Collection, CollectionType, Value } from '../types/collection';
import { STRING, type ValueType } from '../types/value-type';

/** Bin 0 is for empty values, and bin n for sizes from 2^(n-1) up to twice that. */
const BINS = 33;
const BIN_MASK = 0x3f;
const VERSION_SHIFT = 6;
const VERSION_MASK = 0xf;
const HISTOGRAM_SHIFT = 10;

interface Histogram {
  /** A run of bins for each database, by entry tag. */
  readonly counts: Int32Array;
  /** Choosing a layout can take work, which is skipped for a type whose layouts are all old. */
  readonly hasNewLayouts: boolean;
}

export class Census {
  private readonly strings: Int32Array;
  /** In the order that they were first stored, each with its histogram at the same index. */
  private readonly types: CollectionType[] = [];
  private readonly histograms: Histogram[] = [];
  private readonly versions = new Int32Array(VERSION_MASK + 1);
  private readonly marks: Column<Uint16Array>;

  constructor(
    private readonly entries: EntryTable,
    databases: number,
  ) {
    this.strings = new Int32Array(databases * BINS);
    this.marks = entries.addColumn((rows) => new Uint16Array(rows));
  }

  /** The lowest RDB version that holds every value. */
  get rdbVersion(): number {
    const newest = this.versions.findLastIndex((count) => count > 0);
    return OLDEST_WRITTEN_VERSION + Math.max(0, newest);
  }

  /** The bins that hold any of one database's values of a type, each named by the least size that it takes. */
  sizes(tag: number, type: ValueType<Value>): [least: number, count: number][] {
    const known: readonly ValueType<Value>[] = this.types;
    const counts = type === STRING ? this.strings : this.histograms[known.indexOf(type)]?.counts;
    const bins = [...(counts?.subarray(tag * BINS, (tag + 1) * BINS) ?? [])];
    return bins.flatMap((count, bin) => (count === 0 ? [] : [[bin === 0 ? 0 : 2 ** (bin - 1), count]]));
  }

  /** Counts a string in or out, at its present length. */
  countString(id: EntryId, change: 1 | -1, length = this.entries.valueLength(id)): void {
    this.strings[this.entries.tag(id) * BINS + binOf(length)] += change;
  }

  stringResized(id: EntryId, from: number, to: number): void {
    if (binOf(from) === binOf(to)) return;
    const first = this.entries.tag(id) * BINS;
    this.strings[first + binOf(from)]--;
    this.strings[first + binOf(to)]++;
  }

  /** Counts a collection in or out, as it was last marked. */
  countCollection(id: EntryId, change: 1 | -1): void {
    const mark = this.marks.page(id)[rowOf(id)];
    this.histograms[mark >> HISTOGRAM_SHIFT].counts[this.entries.tag(id) * BINS + (mark & BIN_MASK)] += change;
    this.versions[(mark >> VERSION_SHIFT) & VERSION_MASK] += change;
  }

  /** Marks and counts a collection whose entry has been counted out. */
  addCollection(id: EntryId, collection: Collection): void {
    const { type, size } = collection;
    const histogram = this.histogramOf(type);
    const newness = this.histograms[histogram].hasNewLayouts ? newnessOf(type.rdb.layoutOf(collection)) : 0;
    this.marks.page(id)[rowOf(id)] = (histogram << HISTOGRAM_SHIFT) | (newness << VERSION_SHIFT) | binOf(size);
    this.countCollection(id, 1);
  }

  clear(): void {
    this.strings.fill(0);
    this.versions.fill(0);
    for (const { counts } of this.histograms) counts.fill(0);
  }

  private histogramOf(type: CollectionType): number {
    const known = this.types.indexOf(type);
    if (known >= 0) return known;
    const hasNewLayouts = type.rdb.layouts.some((layout) => newnessOf(layout) > 0);
    this.histograms.push({ counts: new Int32Array(this.strings.length), hasNewLayouts });
    return this.types.push(type) - 1;
  }
}

function binOf(size: number): number {
  return 32 - Math.clz32(size);
}

function newnessOf(layout: number): number {
  return versionFor(layout) - OLDEST_WRITTEN_VERSION;
}
