import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import { cellsCovering } from '../../types/geo/cover';
import { Cell, type Point } from '../../types/geo/geohash';
import { Cut } from '../../types/sorted-set/cut';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import type { GeoQuery } from './query';

/** How many places are looked at between asking whether ANY has enough. */
const BATCH = 256;
/** A ticket holds how many matches came before, which settles ties, and then the place's rank in the searched set. */
const RANK_AT = 4;

const ticket = new Bytes(allocateBusyBuffer(8));

export interface Match {
  /** A window that holds only while the match is visited. */
  readonly member: Bytes;
  readonly score: number;
  readonly point: Point;
  /** In the query's unit. */
  readonly distance: number;
}

/** The places that a query finds, in the order of its answer. There may be millions, so a sorted set ranks them. */
export class Matches {
  private found = 0;
  private readonly limit: number;
  private readonly order: 'ASC' | 'DESC' | undefined;
  /** A match that sorts here or later can no longer be within the limit. */
  private cutoff = Number.POSITIVE_INFINITY;

  constructor(
    private readonly query: GeoQuery,
    /** Empty, and used for nothing else. */
    private readonly tickets: SortedSet,
  ) {
    this.limit = query.count ?? Number.POSITIVE_INFINITY;
    // A count means the nearest, unless any will do.
    this.order = query.order ?? (query.count !== undefined && !query.ANY ? 'ASC' : undefined);
    tickets.encoding = 'skiplist';
    this.search();
  }

  get size(): number {
    return this.tickets.size;
  }

  forEach(visitor: (match: Match) => void): void {
    const visitPlace = (member: Bytes, score: number): void => {
      const point = Cell.ofScore(score).centre;
      visitor({ member, score, point, distance: this.distanceTo(point) as number });
    };
    this.tickets.forEach(({ buffer, start }) => {
      const rank = buffer.readUInt32BE(start + RANK_AT);
      this.query.set?.visit(rank, rank + 1, false, visitPlace);
    });
  }

  private get hasEnough(): boolean {
    return this.query.ANY && this.found === this.limit;
  }

  private search(): void {
    const { set, centre, shape } = this.query;
    if (set === undefined || centre === undefined || shape === undefined) return;
    for (const cell of cellsCovering(centre, shape)) {
      const [from, to] = cell.scores.map((bound) => set.rankOf(Cut.atScore(bound, 'before')));
      for (let rank = from; rank < to && !this.hasEnough; ) {
        set.visit(rank, Math.min(to, rank + BATCH), false, (_, score) => this.consider(rank++, score));
      }
    }
  }

  private consider(rank: number, score: number): void {
    const { tickets, order, limit } = this;
    const distance = this.hasEnough ? undefined : this.distanceTo(Cell.ofScore(score).centre);
    if (distance === undefined) return;
    const sequence = this.found++;
    const key = order === undefined ? sequence : order === 'ASC' ? distance : -distance;
    if (key >= this.cutoff) return;
    const { buffer } = ticket;
    buffer.writeUInt32BE(sequence, 0);
    tickets.set(ticket.point(buffer, 0, buffer.writeUInt32BE(rank, RANK_AT)), key);
    if (tickets.size <= limit) return;
    tickets.visit(limit, limit + 1, false, (_, last) => {
      this.cutoff = last;
    });
    tickets.removeRange(limit, limit + 1);
  }

  /** Undefined for a point outside the area. */
  private distanceTo(point: Point): number | undefined {
    const { centre, shape, unit } = this.query;
    const metres = centre && shape?.locate(centre, point);
    return metres === undefined ? undefined : metres / unit;
  }
}
