import { fail } from '../../../../support/errors';
import { DECIMAL_FLOAT } from '../../../../support/numbers/float-syntax';
import { type Edge, gap, type Point, pointAt, type Surface } from './geometry';
import type { Ring, Shape } from './shape';

/** Comparing two polygons can take as many steps as the product of their corners. */
export const MAX_CORNERS = 10_000;
const MAX_QUOTED = 100;

/** Reads `POINT(x y)` or `POLYGON((x y, ...), ...)`. It fails with the reason alone, for the caller to introduce. */
export function readShape(text: string, surface: Surface): Shape {
  return new ShapeReader(text, surface).read();
}

class ShapeReader {
  private readonly tokens = /[(),]|[^ \t\r\n(),]+/g;
  private token: string | undefined;
  private corners = 0;

  constructor(
    private readonly text: string,
    private readonly surface: Surface,
  ) {
    this.advance();
  }

  read(): Shape {
    const { text, surface } = this;
    const kind = text.startsWith('POI') ? 'POINT' : text.startsWith('POL') ? 'POLYGON' : fail('unknown geometry type');
    if (this.token?.toUpperCase() !== kind) fail(`Should start with '${kind}'' in (${quote(text)})`);
    this.advance();
    if (kind === 'POLYGON' && this.token?.toUpperCase() === 'EMPTY')
      return { surface, anchor: this.origin, rings: [[]] };
    this.expect('(');
    const rings = kind === 'POLYGON' ? this.rings() : [];
    const anchor = kind === 'POLYGON' ? (rings[0][0]?.[0] ?? this.origin) : this.point();
    this.expect(')');
    if (this.token !== undefined) this.refuse('Too many tokens');
    return { surface, anchor, rings };
  }

  private get origin(): Point {
    return pointAt(0, 0, this.surface);
  }

  private rings(): Ring[] {
    const rings = [this.ring()];
    while (this.skip(',') || this.token === '(') rings.push(this.ring());
    return rings;
  }

  /** It is closed if it was left open, and repeated corners are dropped. */
  private ring(): Ring {
    this.expect('(');
    const corners: Point[] = [];
    do corners.push(this.point());
    while (this.skip(','));
    this.expect(')');
    const edges = corners.map((corner, at): Edge => [corner, corners[(at + 1) % corners.length]]);
    return edges.filter(([from, to]) => gap(from, to) > 0);
  }

  private point(): Point {
    if (++this.corners > MAX_CORNERS) fail(`a shape may have at most ${MAX_CORNERS} points`);
    return pointAt(this.coordinate(), this.coordinate(), this.surface);
  }

  /** As in Redis, one that is left out is 0. */
  private coordinate(): number {
    const { token } = this;
    if (token === undefined || token === ',' || token === ')') return 0;
    if (!DECIMAL_FLOAT.test(token) || !Number.isFinite(Number(token)))
      this.refuse('bad lexical cast: source type value could not be interpreted as target');
    this.advance();
    return Number(token);
  }

  private expect(token: string): void {
    if (!this.skip(token)) this.refuse(`Expected '${token}'`);
  }

  private skip(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private advance(): void {
    this.token = this.tokens.exec(this.text)?.[0];
  }

  private refuse(reason: string): never {
    return fail(`${reason}${this.token === undefined ? '' : ` at '${quote(this.token)}'`} in '${quote(this.text)}'`);
  }
}

function quote(text: string): string {
  return text.slice(0, MAX_QUOTED).replace(/[\r\n]/g, ' ');
}
