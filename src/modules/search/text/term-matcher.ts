import { gallop } from '../matching/lists';
import { type DocumentId, END, type Evidence, type Matcher, type TermEvidence } from '../matching/matcher';
import { MORE, RECORDS_PER_LEAP, type Term, VarintReader } from './term';

/** Walks a term's records, whose form is described in `term.ts`. It is its own evidence. */
export class TermMatcher implements Matcher, TermEvidence {
  readonly kind = 'term';
  readonly term: string;
  readonly estimate: number;
  readonly documentCount: number;
  id = 0;
  private readonly reader: VarintReader;
  private readonly size: number;
  private readonly leapCount: number;
  private nextLeap = 0;
  /** Of the record that it stands at. */
  private bodyStart = 0;
  private bodyEnd = 0;

  /** @param wanted By `textId`, true for each field to look in. Undefined for all. */
  constructor(
    private readonly source: Term,
    private readonly wanted: readonly boolean[] | undefined,
    readonly weight: number,
  ) {
    this.term = source.text;
    this.estimate = this.documentCount = source.count;
    this.reader = new VarintReader(source.records);
    this.size = source.size;
    this.leapCount = Math.floor((source.count - 1) / RECORDS_PER_LEAP);
  }

  seek(target: DocumentId): DocumentId {
    if (target <= this.id) return this.id;
    if (this.nextLeap < this.leapCount && this.source.leapIds[this.nextLeap] < target) this.leapToward(target);
    const { reader, size } = this;
    let { id, bodyEnd } = this;
    while (bodyEnd < size) {
      reader.at = bodyEnd;
      id += reader.read();
      bodyEnd = reader.read() + reader.at;
      if (id < target) continue;
      this.bodyStart = reader.at;
      if (this.wanted === undefined || this.isInAny(this.wanted)) {
        this.bodyEnd = bodyEnd;
        this.id = id;
        return id;
      }
    }
    this.id = END;
    return END;
  }

  evidence(): Evidence {
    return this;
  }

  get frequency(): number {
    this.reader.at = this.bodyStart;
    return this.reader.read();
  }

  positions(): number[] {
    const { reader } = this;
    reader.at = this.bodyStart;
    reader.read();
    while (reader.bytes[reader.at] >= MORE) reader.at++;
    reader.at++;
    const positions: number[] = [];
    for (let position = 0; reader.at < this.bodyEnd; positions.push(position)) position += reader.read();
    return positions;
  }

  private leapToward(target: DocumentId): void {
    const { leapIds, leapOffsets } = this.source;
    this.nextLeap = gallop(leapIds, this.nextLeap, this.leapCount, target);
    const leap = this.nextLeap - 1;
    if (leapIds[leap] <= this.id) return;
    this.id = leapIds[leap];
    this.bodyEnd = leapOffsets[leap];
  }

  /** With the reader at the start of a body. */
  private isInAny(wanted: readonly boolean[]): boolean {
    const { reader } = this;
    reader.read();
    for (let at = reader.at; ; at++) {
      if (wanted[reader.bytes[at] & ~MORE] === true) return true;
      if (reader.bytes[at] < MORE) return false;
    }
  }
}
