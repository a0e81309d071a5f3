/* The aggregators that look only at values, and not at when they were measured. */
import type { FieldReader, FieldWriter } from '../../../rdb/module-data';
import { Aggregator } from './aggregator';

/** From this encoding version on, a saved average says whether its sum has overflowed. */
const OVERFLOW_VERSION = 5;

abstract class OneNumber extends Aggregator {
  protected value = 0;

  begin(): void {
    this.value = 0;
  }

  result(): number {
    return this.value;
  }

  save(fields: FieldWriter): void {
    fields.double(this.value);
  }

  load(fields: FieldReader): void {
    this.value = fields.double();
  }
}

export class Sum extends OneNumber {
  add(_time: number, value: number): void {
    this.value += value;
  }

  override emptyResult(): number {
    return 0;
  }
}

export class Count extends OneNumber {
  constructor(private readonly counted: 'numbers' | 'nan' | 'all') {
    super();
  }

  override accepts(value: number): boolean {
    return this.counted === 'all' || Number.isNaN(value) === (this.counted === 'nan');
  }

  add(): void {
    this.value++;
  }

  override emptyResult(): number {
    return 0;
  }
}

export class First extends OneNumber {
  private isEmpty = true;

  override begin(): void {
    super.begin();
    this.isEmpty = true;
  }

  add(_time: number, value: number): void {
    if (this.isEmpty) this.value = value;
    this.isEmpty = false;
  }

  override save(fields: FieldWriter): void {
    super.save(fields);
    fields.integer(Number(this.isEmpty));
  }

  override load(fields: FieldReader): void {
    super.load(fields);
    this.isEmpty = fields.integer() !== 0n;
  }
}

/** Its value outlives a bucket, and stands for the empty ones that follow. */
export class Last extends OneNumber {
  protected override value = Number.NaN;

  override begin(): void {}

  add(_time: number, value: number): void {
    this.value = value;
  }

  override emptyResult(): number {
    return this.value;
  }
}

export class Extremes extends Aggregator {
  private max = -Number.MAX_VALUE;
  private min = Number.MAX_VALUE;

  constructor(private readonly wanted: 'min' | 'max' | 'range') {
    super();
  }

  begin(): void {
    this.max = -Number.MAX_VALUE;
    this.min = Number.MAX_VALUE;
  }

  add(_time: number, value: number): void {
    if (value > this.max && this.wanted !== 'min') this.max = value;
    if (value < this.min && this.wanted !== 'max') this.min = value;
  }

  result(): number {
    return this.wanted === 'range' ? this.max - this.min : this[this.wanted];
  }

  save(fields: FieldWriter): void {
    fields.double(this.max);
    fields.double(this.min);
  }

  load(fields: FieldReader): void {
    this.max = fields.double();
    this.min = fields.double();
  }
}

export class Average extends Aggregator {
  /** The sum, until that would overflow, and from then on the mean itself. */
  private total = 0;
  private count = 0;
  private isMean = false;

  begin(): void {
    this.total = 0;
    this.count = 0;
    this.isMean = false;
  }

  add(_time: number, value: number): void {
    const count = ++this.count;
    if (!this.isMean && Number.isFinite(this.total + value)) {
      this.total += value;
      return;
    }
    const mean = this.isMean ? this.total : this.total / Math.max(1, count - 1);
    this.total = mean + (value / count - mean / count);
    this.isMean = true;
  }

  result(): number {
    return this.isMean || this.count === 0 ? this.total : this.total / this.count;
  }

  save(fields: FieldWriter): void {
    fields.double(this.total);
    fields.double(this.count);
    fields.integer(Number(this.isMean));
  }

  load(fields: FieldReader, version: number): void {
    this.total = fields.double();
    this.count = fields.double();
    this.isMean = version >= OVERFLOW_VERSION && fields.integer() !== 0n;
  }
}

export class Spread extends Aggregator {
  private sum = 0;
  private squares = 0;
  private count = 0;

  constructor(
    private readonly measure: 'variance' | 'deviation',
    private readonly of: 'population' | 'sample',
  ) {
    super();
  }

  begin(): void {
    this.sum = 0;
    this.squares = 0;
    this.count = 0;
  }

  add(_time: number, value: number): void {
    this.sum += value;
    this.squares += value * value;
    this.count++;
  }

  result(): number {
    const { sum, squares, count } = this;
    if (count === 0 || (count === 1 && this.of === 'sample')) return 0;
    // The order of these steps decides the last digits, which are Redis's.
    const mean = sum / count;
    const ofPopulation = (squares - (2 * sum * sum) / count + mean * mean * count) / count;
    const variance = this.of === 'sample' ? (ofPopulation * count) / (count - 1) : ofPopulation;
    return this.measure === 'deviation' ? Math.sqrt(variance) : variance;
  }

  save(fields: FieldWriter): void {
    fields.double(this.sum);
    fields.double(this.squares);
    fields.integer(this.count);
  }

  load(fields: FieldReader): void {
    this.sum = fields.double();
    this.squares = fields.double();
    this.count = Number(BigInt.asUintN(53, fields.integer()));
  }
}
