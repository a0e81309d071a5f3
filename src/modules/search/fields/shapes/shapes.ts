/*
 * A GEOSHAPE field. Shapes are kept as their text, each with a ball that holds it, and are read again only when a
 * query's ball meets theirs. To find those, shapes of about the same size share a table, by one coordinate of their
 * centres: a query reads a strip of each table, widened by that size.
 */

import { CommandError, fail } from '../../../../support/errors';
import type { Renumbering, ShapeIndex } from '../../index/contents';
import { listOf } from '../../matching/lists';
import { type DocumentId, type Matcher, WEIGHTLESS } from '../../matching/matcher';
import type { ShapeTest } from '../../query/syntax';
import { NumberTable } from '../number-table';
import { gap, type Surface } from './geometry';
import { type Bounds, boundsOf, flawOf, intersects, isWithin, type Shape } from './shape';
import { readShape } from './well-known-text';

/** What an entry takes besides its text, with its row of a table. */
const ENTRY_BYTES = 240;

interface Entry extends Bounds {
  readonly id: DocumentId;
  readonly text: string;
}

export class Shapes implements ShapeIndex {
  bytes = 0;
  private entries: Entry[] = [];
  /** Positions in `entries`, under a power of 4 that is at least their radius. */
  private readonly bySize = new Map<number, NumberTable>();

  constructor(private readonly surface: Surface) {}

  faultIn(text: string): string | undefined {
    const shape = this.readChecked(text);
    return typeof shape === 'string' ? shape : undefined;
  }

  add(id: DocumentId, texts: readonly string[]): void {
    for (const text of texts) this.keep({ id, text, ...boundsOf(readShape(text, this.surface)) });
  }

  renumber(ids: Renumbering): void {
    const { entries } = this;
    this.entries = [];
    this.bySize.clear();
    this.bytes = 0;
    for (const entry of entries) if (ids[entry.id] > 0) this.keep({ ...entry, id: ids[entry.id] });
  }

  match({ relation, wellKnownText }: ShapeTest): Matcher {
    const query = this.readChecked(wellKnownText);
    if (typeof query === 'string') fail(`Error querying geoshape index: ${query}`);
    let found = this.near(boundsOf(query)).filter(({ text }) => {
      const shape = readShape(text, this.surface);
      if (relation === 'WITHIN') return isWithin(shape, query);
      return relation === 'CONTAINS' ? isWithin(query, shape) : intersects(shape, query);
    });
    if (relation === 'DISJOINT') {
      const intersecting = new Set(found);
      found = this.entries.filter((entry) => !intersecting.has(entry));
    }
    return listOf(Int32Array.from(found, ({ id }) => id).sort(), WEIGHTLESS);
  }

  private keep(entry: Entry): void {
    const size = 4 ** Math.ceil(Math.log2(entry.radius) / 2);
    const table = this.bySize.get(size) ?? new NumberTable();
    this.bySize.set(size, table);
    table.add(this.entries.push(entry) - 1, entry.centre.y);
    this.bytes += ENTRY_BYTES + entry.text.length;
  }

  private near({ centre, radius }: Bounds): Entry[] {
    const near: Entry[] = [];
    for (const [size, table] of this.bySize) {
      table.forEachIn([centre.y - radius - size, centre.y + radius + size], (position) => {
        const entry = this.entries[position];
        if (gap(centre, entry.centre) <= radius + entry.radius) near.push(entry);
      });
    }
    return near;
  }

  /** The shape, or why it is refused. */
  private readChecked(text: string): Shape | string {
    try {
      const shape = readShape(text, this.surface);
      const flaw = flawOf(shape);
      return flaw === undefined ? shape : `invalid geometry: ${flaw}`;
    } catch (error) {
      if (error instanceof CommandError) return error.message;
      throw error;
    }
  }
}
