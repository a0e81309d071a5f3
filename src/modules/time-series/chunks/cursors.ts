import type { SampleCursor } from '../samples';
import type { Chunk } from './chunk';

interface Chunks {
  readonly length: number;
  at(index: number): Chunk;
  indexOf(time: number): number;
}

export class ForwardCursor implements SampleCursor {
  time = 0;
  value = 0;
  private index: number;
  private within: SampleCursor;

  constructor(
    private readonly chunks: Chunks,
    from: number,
    private readonly to: number,
  ) {
    this.index = chunks.indexOf(from);
    this.within = chunks.at(this.index).cursor(from);
  }

  next(): boolean {
    while (!this.within.next()) {
      if (this.index + 1 === this.chunks.length) return false;
      this.within = this.chunks.at(++this.index).cursor(0);
    }
    const { within } = this;
    if (within.time > this.to) return false;
    this.time = within.time;
    this.value = within.value;
    return true;
  }
}

/** A compressed chunk can only be read forwards, so this unpacks one chunk at a time. */
export class BackwardCursor implements SampleCursor {
  time = 0;
  value = 0;
  private index: number;
  /** Times and values by turns. */
  private readonly unpacked: number[] = [];

  constructor(
    private readonly chunks: Chunks,
    private readonly from: number,
    private readonly to: number,
  ) {
    this.index = chunks.indexOf(to);
  }

  next(): boolean {
    const { unpacked } = this;
    while (unpacked.length === 0) {
      if (this.index < 0) return false;
      const chunk = this.chunks.at(this.index);
      this.index = chunk.firstTime <= this.from ? -1 : this.index - 1;
      const cursor = chunk.cursor(this.from);
      while (cursor.next() && cursor.time <= this.to) unpacked.push(cursor.time, cursor.value);
    }
    this.value = unpacked.pop() as number;
    this.time = unpacked.pop() as number;
    return true;
  }
}
