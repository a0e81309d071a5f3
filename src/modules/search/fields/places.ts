import { Circle as Disc } from '../../../types/geo/area';
import { cellsCovering } from '../../../types/geo/cover';
import { Cell, FINEST_LEVEL, MAX_LATITUDE } from '../../../types/geo/geohash';
import type { PlaceIndex, Renumbering } from '../index/contents';
import type { DocumentId, Matcher } from '../matching/matcher';
import type { Circle } from '../query/syntax';
import { NumberTable, type Span } from './number-table';

const METRES: Readonly<Record<Circle['unit'], number>> = { m: 1, km: 1000, mi: 1609.34, ft: 0.3048 };

/** Whether a GEO field can hold this point. */
function isOnMap(longitude: number, latitude: number): boolean {
  return Math.abs(longitude) <= 180 && Math.abs(latitude) <= MAX_LATITUDE;
}

/** Keeps points as GEOADD does, as geohashes, so a circle is a few ranges of numbers. */
export class Places implements PlaceIndex {
  private readonly table = new NumberTable();

  get bytes(): number {
    return this.table.bytes;
  }

  add(id: DocumentId, points: readonly (readonly [longitude: number, latitude: number])[]): void {
    for (const [longitude, latitude] of points) {
      this.table.add(id, Cell.around({ longitude, latitude }, FINEST_LEVEL).hash);
    }
  }

  renumber(ids: Renumbering): void {
    this.table.renumber(ids);
  }

  match(circle: Circle): Matcher {
    if (!isOnMap(circle.longitude, circle.latitude)) return this.table.match([]);
    const disc = new Disc(circle.radius * METRES[circle.unit]);
    const spans = cellsCovering(circle, disc).map(({ scores: [from, to] }): Span => [from, to - 1]);
    return this.table.match(spans, (hash) => disc.locate(circle, Cell.ofScore(hash).centre) !== undefined);
  }
}
