import type { Pages } from '../../storage/pages';
import type { Bytes } from '../../support/bytes';
import type { Int64 } from '../../support/numbers/int64';
import { Collection } from '../../types/collection';
import type { LargeForm } from '../../types/large-forms';
import { ChunkList } from './chunks/chunk-list';
import type { DuplicatePolicy } from './duplicates';
import type { Rule } from './rule';
import type { Label, ReadableSeries, Sample, SampleCursor } from './samples';

/** What TS.CREATE sets and TS.ALTER can change. */
export interface Settings {
  /** How far behind the last sample others are kept, or 0 for ever. */
  readonly retention: Int64;
  readonly chunkSize: number;
  /** Without one, `ts-duplicate-policy` applies. */
  readonly duplicatePolicy: DuplicatePolicy | undefined;
  /** IGNORE's limits. */
  readonly maxTimeDifference: Int64;
  readonly maxValueDifference: number;
  readonly labels: readonly Label[];
}

/** About what these take on the heap, besides their text. */
const SERIES_BYTES = 400;
const LABEL_BYTES = 120;
const RULE_BYTES = 240;

const NO_RULES: readonly Rule[] = [];

class SeriesForm implements LargeForm {
  name = '';
  source: string | undefined = undefined;
  rules = NO_RULES;
  /** All of `ownBytes` but the chunks' share. */
  fixedBytes = 0;

  constructor(
    readonly chunks: ChunkList,
    public settings: Settings,
  ) {}

  get pages(): Pages {
    return this.chunks.pages;
  }

  get ownBytes(): number {
    return this.fixedBytes + this.chunks.bytes;
  }

  /** A snapshot has the series as it is. A COPY is a new one, which no rule knows of. */
  clone(pages: Pages): SeriesForm {
    const copy = new SeriesForm(this.chunks.clone(pages), this.settings);
    copy.name = this.name;
    if (pages.isBorrowed) {
      copy.source = this.source;
      copy.rules = this.rules.map((rule) => rule.clone());
    }
    return copy.measure();
  }

  release(): void {
    this.chunks.release();
  }

  measure(): this {
    let bytes = SERIES_BYTES + this.name.length + (this.source?.length ?? 0);
    for (const [name, value] of this.settings.labels) bytes += LABEL_BYTES + name.length + value.length;
    for (const { destination } of this.rules) bytes += RULE_BYTES + destination.length;
    this.fixedBytes = bytes;
    return this;
  }
}

/** A time series. It always has a large form, which a new one gets from `initialize`. */
export class Series extends Collection<SeriesForm> implements ReadableSeries {
  /** Whether this view leaves out the rules and the source. */
  private isDetached = false;

  /** Samples, those past the retention included. */
  get size(): number {
    return this.large?.chunks.count ?? 0;
  }

  get encoding(): string {
    return 'raw';
  }

  /** Its key, which Redis's dumps repeat inside the value. */
  get name(): string {
    return this.form.name;
  }

  get chunks(): ChunkList {
    return this.form.chunks;
  }

  get settings(): Settings {
    return this.form.settings;
  }

  get labels(): readonly Label[] {
    return this.settings.labels;
  }

  /** The key that a rule fills it from. Like `rules`, this may be out of date: see `links.ts`. */
  get source(): string | undefined {
    return this.isDetached ? undefined : this.form.source;
  }

  get rules(): readonly Rule[] {
    return this.isDetached ? NO_RULES : this.form.rules;
  }

  get last(): Sample | undefined {
    const { count, lastTime, lastValue } = this.chunks;
    return count === 0 ? undefined : { time: lastTime, value: lastValue };
  }

  get horizon(): number {
    const { retention } = this.settings;
    return retention === 0 ? 0 : Math.max(0, this.chunks.lastTime - Number(retention));
  }

  private get form(): SeriesForm {
    return this.large as SeriesForm;
  }

  /** The caller adds its first chunk. */
  initialize(settings: Settings, isCompressed: boolean): this {
    this.setLarge(new SeriesForm(new ChunkList(this.environment.createPages(), isCompressed), settings).measure());
    return this;
  }

  update(changes: Partial<Pick<SeriesForm, 'name' | 'settings' | 'source' | 'rules'>>): void {
    Object.assign(this.form, changes).measure();
  }

  cursor(from: number, to: number, isReversed = false): SampleCursor {
    return this.chunks.cursor(Math.max(from, this.horizon), to, isReversed);
  }

  /** Whether a sample at this time would come after all the others. */
  endsBefore(time: number): boolean {
    const { chunks } = this;
    return time > chunks.lastTime || chunks.count === 0;
  }

  /** Stores a sample, in place of any at that time. Old chunks are dropped whenever a new one is begun. */
  put(time: number, value: number): void {
    const { chunks, settings } = this.form;
    if (!this.endsBefore(time)) {
      chunks.insert(time, value, settings.chunkSize);
    } else if (!chunks.append(time, value)) {
      chunks.dropBefore(this.horizon);
      chunks.addChunk(settings.chunkSize);
      chunks.append(time, value);
    }
  }

  override detached(): Series {
    const view = new Series(this.type, this.environment, this.packed, this.large);
    view.isDetached = true;
    return view;
  }

  override storedAs(key: Bytes): void {
    this.update({ name: key.toString(), source: this.source, rules: this.rules });
  }
}
