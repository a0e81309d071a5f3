/**
 * Replies exactly as they were sent. `redis-parser` can't serve here: it knows only RESP2, and it gives one value for
 * a status and a bulk string, or for a null bulk and a null array. All text is latin1, one character a byte.
 */
export type Frame = Scalar | Aggregate | { type: 'null' | 'null-bulk' | 'null-array' | 'closed' };

interface Scalar {
  type: 'status' | 'error' | 'integer' | 'double' | 'boolean' | 'bignum' | 'bulk' | 'verbatim' | 'bulk-error';
  text: string;
}

/** A map lists its keys and values in turn; so does an attribute, which is followed by the reply it describes. */
export interface Aggregate {
  type: 'array' | 'set' | 'push' | 'map' | 'attribute';
  items: Frame[];
}

const LINES: Record<string, Scalar['type']> = {
  '+': 'status',
  '-': 'error',
  ':': 'integer',
  ',': 'double',
  '#': 'boolean',
  '(': 'bignum',
};
const BLOBS: Record<string, Scalar['type']> = { $: 'bulk', '=': 'verbatim', '!': 'bulk-error' };
const AGGREGATES: Record<string, Aggregate['type']> = {
  '*': 'array',
  '~': 'set',
  '>': 'push',
  '%': 'map',
  '|': 'attribute',
};

export function textOf(frame: Frame): string {
  return 'text' in frame ? frame.text : '';
}

export function itemsOf(frame: Frame): Frame[] {
  return 'items' in frame ? frame.items : [];
}

/** Turns a byte stream, split anywhere, into frames. Throws on anything that isn't well-formed RESP. */
export class FrameReader {
  private input = '';
  private offset = 0;
  /** The input length below which the blob being waited for can't be complete. */
  private needed = 0;
  private readonly unfinished: { frame: Aggregate; length: number }[] = [];

  /** Returns the replies that this chunk completes. */
  feed(chunk: Buffer): Frame[] {
    this.input += chunk.toString('latin1');
    if (this.input.length < this.needed) return [];
    const replies: Frame[] = [];
    this.needed = 0;
    while (this.readElement(replies));
    this.input = this.input.slice(this.offset);
    this.offset = 0;
    return replies;
  }

  private readElement(replies: Frame[]): boolean {
    const lineEnd = this.input.indexOf('\r\n', this.offset);
    if (lineEnd < 0) return false;
    const line = this.input.slice(this.offset, lineEnd);
    const marker = line[0];
    let next = lineEnd + 2;
    if (marker in LINES) this.complete({ type: LINES[marker], text: line.slice(1) }, replies);
    else if (line === '_') this.complete({ type: 'null' }, replies);
    else if (line === '$-1') this.complete({ type: 'null-bulk' }, replies);
    else if (line === '*-1') this.complete({ type: 'null-array' }, replies);
    else if (!/^[$=!*~>%|](0|[1-9]\d*)$/.test(line)) throw new Error(`not RESP: ${JSON.stringify(line.slice(0, 80))}`);
    else if (marker in AGGREGATES) this.open(AGGREGATES[marker], Number(line.slice(1)), replies);
    else {
      const end = next + Number(line.slice(1));
      if (end + 2 > this.input.length) {
        this.needed = end + 2 - this.offset;
        return false;
      }
      if (!this.input.startsWith('\r\n', end)) throw new Error(`not RESP: no CRLF after the body of ${line}`);
      this.complete({ type: BLOBS[marker], text: this.input.slice(next, end) }, replies);
      next = end + 2;
    }
    this.offset = next;
    return true;
  }

  private open(type: Aggregate['type'], count: number, replies: Frame[]): void {
    const length = type === 'map' ? count * 2 : type === 'attribute' ? count * 2 + 1 : count;
    if (length === 0) this.complete({ type, items: [] }, replies);
    else this.unfinished.push({ frame: { type, items: [] }, length });
  }

  private complete(frame: Frame, replies: Frame[]): void {
    const parent = this.unfinished.at(-1);
    if (!parent) replies.push(frame);
    else if (parent.frame.items.push(frame) === parent.length) {
      this.unfinished.pop();
      this.complete(parent.frame, replies);
    }
  }
}
