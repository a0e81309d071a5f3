import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Aggregator } from './aggregator';

/** The value at `time` on the straight line through two samples. */
export function interpolate(time: number, time1: number, value1: number, time2: number, value2: number): number {
  if (time1 > time2) return interpolate(time, time2, value2, time1, value1);
  return value1 + ((time - time1) * (value2 - value1)) / (time2 - time1);
}

/**
 * The area under the line that joins the samples, over the time that it spans. The line reaches an edge of the bucket
 * only if there is a sample beyond that edge.
 */
export class TimeWeighted extends Aggregator {
  /** The newest sample so far. A rule reads it before `begin`, to `precede` the next bucket with. */
  lastTime = 0;
  lastValue = 0;
  private area = 0;
  private start = 0;
  private end = 0;
  private spanStart = 0;
  private spanEnd = 0;
  private isPreceded = false;
  private count = 0;

  begin(start: number, end: number): void {
    this.start = start;
    this.end = end;
    this.area = this.lastTime = this.lastValue = this.spanStart = this.spanEnd = this.count = 0;
    this.isPreceded = false;
  }

  override precede(time: number, value: number): void {
    this.lastTime = time;
    this.lastValue = value;
    this.isPreceded = true;
  }

  add(time: number, value: number): void {
    const { start, lastTime, lastValue } = this;
    if (this.count++ > 0) this.area += ((lastValue + value) * Math.abs(time - lastTime)) / 2;
    else if (this.isPreceded) {
      this.area += ((interpolate(start, lastTime, lastValue, time, value) + value) * Math.abs(time - start)) / 2;
      this.spanStart = start;
    } else this.spanStart = time;
    this.lastTime = this.spanEnd = time;
    this.lastValue = value;
  }

  override follow(time: number, value: number): void {
    const { end, lastTime, lastValue } = this;
    this.area += ((interpolate(end, lastTime, lastValue, time, value) + lastValue) * Math.abs(end - lastTime)) / 2;
    this.spanEnd = end;
  }

  result(): number {
    return this.spanEnd === this.spanStart ? this.lastValue : this.area / Math.abs(this.spanEnd - this.spanStart);
  }

  save(fields: FieldWriter): void {
    fields.double(this.area);
    fields.integer(this.lastTime);
    fields.double(this.lastValue);
    for (const time of [this.start, this.end, this.spanStart, this.spanEnd]) fields.integer(time);
    fields.integer(Number(!this.isPreceded));
    fields.integer(this.count);
    // Whether samples come newest first, which a rule's never do.
    fields.integer(0);
  }

  load(fields: FieldReader): void {
    const integer = (): number => Number(BigInt.asIntN(64, fields.integer()));
    this.area = fields.double();
    this.lastTime = integer();
    this.lastValue = fields.double();
    this.start = integer();
    this.end = integer();
    this.spanStart = integer();
    this.spanEnd = integer();
    this.isPreceded = integer() === 0;
    this.count = integer();
    integer();
  }
}
