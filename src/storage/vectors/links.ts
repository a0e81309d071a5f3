/*
 * The edges of an HNSW graph. Every link is held at both ends, as Redis requires of a dump, so a node can be removed or
 * renumbered by visiting only its neighbours. Each end also holds the link's length, which saves measuring it again.
 *
 * A node's list for layer 0 is the row of its slot. The few lists for higher layers are in a second table, in a chain.
 */

import { Rows } from './rows';

export const NONE = -1;
export const MIN_M = 2;
export const MAX_M = 4096;

/** A row's words. The targets are followed by as many lengths. */
const ABOVE = 0;
export const DEGREE = 1;
export const TARGETS = 2;

export class Links {
  private readonly ground: Rows;
  private upper: Rows;
  /** The head of a chain of unused rows in `upper`. */
  private spare = NONE;

  constructor(readonly m: number) {
    this.ground = new Rows(TARGETS + 2 * this.limit(0));
    this.upper = new Rows(TARGETS + 2 * this.limit(1));
  }

  get ownBytes(): number {
    return this.ground.ownBytes + this.upper.ownBytes;
  }

  limit(layer: number): number {
    return layer === 0 ? 2 * this.m : this.m;
  }

  table(layer: number): Rows {
    return layer === 0 ? this.ground : this.upper;
  }

  row(slot: number, layer: number): number {
    let row = slot;
    for (let below = 0; below < layer; below++) row = this.table(below).get(row, ABOVE);
    return row;
  }

  /** The highest layer that a node is in. */
  level(slot: number): number {
    let level = 0;
    for (let row = this.ground.get(slot, ABOVE); row !== NONE; row = this.upper.get(row, ABOVE)) level++;
    return level;
  }

  degree(slot: number, layer: number): number {
    return this.table(layer).get(this.row(slot, layer), DEGREE);
  }

  hasRoom(slot: number, layer: number): boolean {
    return this.degree(slot, layer) < this.limit(layer);
  }

  /** Good until the graph changes, as are `lengths`. */
  targets(slot: number, layer: number): Int32Array {
    const [table, row] = [this.table(layer), this.row(slot, layer)];
    return new Int32Array(table.read(row).buffer, 4 * (table.start(row) + TARGETS), table.get(row, DEGREE));
  }

  lengths(slot: number, layer: number): Float32Array {
    const [table, row] = [this.table(layer), this.row(slot, layer)];
    const start = table.start(row) + TARGETS + this.limit(layer);
    return new Float32Array(table.read(row).buffer, 4 * start, table.get(row, DEGREE));
  }

  /** Adds a node with no links, in the next slot. */
  push(level: number): void {
    let above = NONE;
    for (let layer = level; layer > 0; layer--) {
      const row = this.spare === NONE ? this.upper.push() : this.spare;
      if (row === this.spare) this.spare = this.upper.get(row, ABOVE);
      this.upper.set(row, ABOVE, above);
      above = row;
    }
    this.ground.set(this.ground.push(), ABOVE, above);
  }

  /** Removes a node that has no links, and gives its slot to the last node. */
  replaceWithLast(slot: number): void {
    for (let layer = this.level(slot); layer > 0; layer--) {
      const row = this.row(slot, layer);
      this.upper.set(row, ABOVE, this.spare);
      this.spare = row;
    }
    const last = this.ground.count - 1;
    for (let layer = slot === last ? -1 : this.level(last); layer >= 0; layer--) {
      for (const other of this.targets(last, layer)) {
        this.table(layer).set(this.row(other, layer), TARGETS + this.targets(other, layer).indexOf(last), slot);
      }
    }
    this.ground.replaceWithLast(slot);
    if (last === 0) [this.upper, this.spare] = [new Rows(this.upper.width), NONE];
  }

  /** Both must have room, and not be linked yet. */
  connect(a: number, b: number, layer: number, length: number): void {
    this.append(a, b, layer, length);
    this.append(b, a, layer, length);
  }

  disconnect(a: number, b: number, layer: number): void {
    this.drop(a, b, layer);
    this.drop(b, a, layer);
  }

  copyFrom(other: Links): void {
    this.ground.copyFrom(other.ground);
    this.upper.copyFrom(other.upper);
    this.spare = other.spare;
  }

  private append(from: number, to: number, layer: number, length: number): void {
    const [table, row] = [this.table(layer), this.row(from, layer)];
    const { words, floats } = table.edit(row);
    const at = table.start(row) + TARGETS + words[table.start(row) + DEGREE]++;
    words[at] = to;
    floats[at + this.limit(layer)] = length;
  }

  private drop(from: number, to: number, layer: number): void {
    const [table, row] = [this.table(layer), this.row(from, layer)];
    const { words, floats } = table.edit(row);
    const start = table.start(row);
    const at = words.indexOf(to, start + TARGETS);
    const last = start + TARGETS + --words[start + DEGREE];
    words[at] = words[last];
    floats[at + this.limit(layer)] = floats[last + this.limit(layer)];
  }
}
