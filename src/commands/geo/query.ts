import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { Box, Circle, type Shape } from '../../types/geo/area';
import type { Point } from '../../types/geo/geohash';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import type { Context } from '../framework/family';
import { parsePoint, parseUnit, placeOf } from './coordinates';

const FLAGS = ['WITHDIST', 'WITHHASH', 'WITHCOORD', 'ANY'] as const;

/** What a search asks for. The commands differ in which parts they spell as options. */
export class GeoQuery {
  /** Stays undefined when it is a member of a set that doesn't exist. */
  centre: Point | undefined = undefined;
  origin: 'member' | 'point' | undefined = undefined;
  shape: Shape | undefined = undefined;
  /** In metres. */
  unit = 1;
  order: 'ASC' | 'DESC' | undefined = undefined;
  count: number | undefined = undefined;
  destination: Bytes | undefined = undefined;
  storesDistances = false;
  WITHDIST = false;
  WITHHASH = false;
  WITHCOORD = false;
  ANY = false;

  private readonly args: Args;

  constructor(
    private readonly context: Context,
    readonly set: SortedSet | undefined,
  ) {
    this.args = context.args;
  }

  readPoint(): void {
    this.origin = 'point';
    this.centre = parsePoint(this.args);
  }

  readMember(): void {
    this.origin = 'member';
    this.centre = placeOf(this.set, this.args.next());
    if (this.set !== undefined && this.centre === undefined) fail('ERR could not decode requested zset member');
  }

  readRadius(): void {
    const radius = this.args.double('ERR need numeric radius');
    if (radius < 0) fail('ERR radius cannot be negative');
    this.unit = parseUnit(this.context);
    this.shape = new Circle(radius * this.unit);
  }

  /** `readOwn` takes any option that only some commands have, and says whether there was one. */
  readOptions(readOwn: () => boolean): void {
    const { args } = this;
    while (!args.done) {
      const option = args.takeOneOf([...FLAGS, 'ASC', 'DESC']);
      if (option === 'ASC' || option === 'DESC') this.order = option;
      else if (option !== undefined) this[option] = true;
      else if (this.takes('COUNT', 1)) this.count = this.readCount();
      else if (!readOwn()) fail(SYNTAX_ERROR);
    }
  }

  readStoreOption(): boolean {
    const storesDistances = this.takes('STOREDIST', 1);
    if (!storesDistances && !this.takes('STORE', 1)) return false;
    this.storesDistances = storesDistances;
    this.destination = this.args.next();
    return true;
  }

  readSearchOption(): boolean {
    const { args, shape } = this;
    if (this.destination !== undefined && args.take('STOREDIST')) this.storesDistances = true;
    else if (this.origin !== 'point' && this.takes('FROMMEMBER', 1)) this.readMember();
    else if (this.origin !== 'member' && this.takes('FROMLONLAT', 2)) this.readPoint();
    else if (!(shape instanceof Box) && this.takes('BYRADIUS', 2)) this.readRadius();
    else if (!(shape instanceof Circle) && this.takes('BYBOX', 3)) this.readBox();
    else return false;
    return true;
  }

  get extras(): number {
    return Number(this.WITHDIST) + Number(this.WITHHASH) + Number(this.WITHCOORD);
  }

  private readBox(): void {
    const width = this.args.double('ERR need numeric width');
    const height = this.args.double('ERR need numeric height');
    if (width < 0 || height < 0) fail('ERR height or width cannot be negative');
    this.unit = parseUnit(this.context);
    this.shape = new Box(width * this.unit, height * this.unit);
  }

  private readCount(): number {
    const count = this.args.integer();
    return count > 0 ? count : fail('ERR COUNT must be > 0');
  }

  private takes(keyword: string, operands: number): boolean {
    return this.args.remaining > operands && this.args.take(keyword);
  }
}
