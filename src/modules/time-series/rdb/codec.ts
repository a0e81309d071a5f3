import { FieldReader, FieldWriter, MODULE_LAYOUT, unsupportedVersion } from '../../../rdb/module-data';
import { Bytes } from '../../../support/bytes';
import type { ValueCodec } from '../../../types/value-type';
import { aggregatorWithCode } from '../aggregators';
import { PLAIN_SAMPLE_BYTES } from '../chunks/plain-chunk';
import { DUPLICATE_POLICIES } from '../duplicates';
import { TYPE_NAME } from '../name';
import { Rule } from '../rule';
import { type Label, MAX_TIME } from '../samples';
import type { Series } from '../series';
import { checkOrder, MAX_SAVED_CHUNK_BYTES, readChunk, writeChunk } from './chunks';
import { damaged, readNumber, readSpan } from './fields';

/** The version of the type's data that brought each of these. */
const Since = { OPTIONS: 1, CHUNKS: 2, DUPLICATE_POLICY: 3, ALIGNMENT: 6, IGNORE: 8, NAN: 9 } as const;
const NEWEST_VERSION = Since.NAN;

const Option = { PLAIN: 1, COMPRESSED: 2 } as const;
const NO_BUCKET = 2n ** 64n - 1n;

export const seriesCodec: ValueCodec<Series> = {
  layouts: [],
  layoutOf: () => MODULE_LAYOUT,
  read(reader, version, series) {
    if (version > NEWEST_VERSION) throw unsupportedVersion('time series', version);
    const fields = new FieldReader(reader);
    readHeader(fields, version, series);
    const rules = readList(fields, () => readRule(fields, version));
    if (new Set(rules.map(({ destination }) => destination)).size < rules.length) damaged('two rules for one key');
    series.update({ rules });
    if (version >= Since.CHUNKS) readChunks(fields, series);
    else readSamples(fields, series);
    fields.end();
  },
  *write(writer, series) {
    const fields = new FieldWriter(writer, { name: TYPE_NAME, version: NEWEST_VERSION });
    const { rules, chunks } = series;
    writeHeader(fields, series);
    fields.integer(rules.length);
    for (const rule of rules) writeRule(fields, rule);
    fields.integer(chunks.length);
    for (let index = 0; index < chunks.length; index++) {
      writeChunk(fields, chunks.at(index));
      yield;
    }
    fields.end();
  },
};

function writeHeader(fields: FieldWriter, { name, settings, chunks, source, labels }: Series): void {
  const { duplicatePolicy } = settings;
  fields.string(Bytes.of(name));
  fields.integer(settings.retention);
  fields.integer(settings.chunkSize);
  fields.integer(chunks.isCompressed ? Option.COMPRESSED : Option.PLAIN);
  fields.integer(chunks.lastTime);
  fields.double(chunks.lastValue);
  fields.integer(chunks.count);
  fields.integer(duplicatePolicy === undefined ? 0 : DUPLICATE_POLICIES.indexOf(duplicatePolicy) + 1);
  fields.integer(Number(source !== undefined));
  if (source !== undefined) fields.string(Bytes.of(source));
  fields.integer(settings.maxTimeDifference);
  fields.double(settings.maxValueDifference);
  fields.integer(labels.length);
  for (const text of labels.flat()) fields.string(Bytes.of(text));
}

function readHeader(fields: FieldReader, version: number, series: Series): void {
  const text = (): string => fields.string().toString();
  // Its name, which the key that it is stored under replaces.
  fields.string();
  const retention = readSpan(fields);
  // At first it was a number of samples.
  const unit = version >= Since.CHUNKS ? 1 : PLAIN_SAMPLE_BYTES;
  const chunkSize = readNumber(fields, 'a chunk size', MAX_SAVED_CHUNK_BYTES / unit) * unit;
  if (chunkSize < PLAIN_SAMPLE_BYTES) damaged('a chunk size that is too small for a sample');
  const isCompressed = version >= Since.OPTIONS && (readNumber(fields, 'options') & Option.PLAIN) === 0;
  if (version >= Since.CHUNKS) {
    // The last sample and the number of samples, which the chunks tell too.
    fields.integer();
    fields.double();
    fields.integer();
  }
  const policy = version >= Since.DUPLICATE_POLICY ? readNumber(fields, 'a policy', DUPLICATE_POLICIES.length) : 0;
  const source = version >= Since.CHUNKS && fields.integer() !== 0n ? text() : undefined;
  const maxTimeDifference = version >= Since.IGNORE ? readSpan(fields) : 0;
  const maxValueDifference = version >= Since.IGNORE ? fields.double() : 0;
  const labels = readList(fields, (): Label => [text(), text()]);
  const duplicatePolicy = policy === 0 ? undefined : DUPLICATE_POLICIES[policy - 1];
  const settings = { retention, chunkSize, duplicatePolicy, maxTimeDifference, maxValueDifference, labels };
  series.initialize(settings, isCompressed).update({ source });
}

function writeRule(fields: FieldWriter, rule: Rule): void {
  fields.string(Bytes.of(rule.destination));
  fields.integer(rule.duration);
  fields.integer(rule.alignment);
  fields.integer(rule.kind.code);
  fields.integer(rule.openBucket ?? NO_BUCKET);
  fields.integer(Number(rule.hasSamples));
  rule.aggregator.save(fields);
}

function readRule(fields: FieldReader, version: number): Rule {
  const destination = fields.string().toString();
  const duration = readNumber(fields, 'a bucket duration') || damaged('a rule with empty buckets');
  const alignment = version >= Since.ALIGNMENT ? readNumber(fields, 'an alignment') : 0;
  const kind = aggregatorWithCode(Number(fields.integer())) ?? damaged('an unknown aggregator');
  const rule = new Rule(destination, kind, duration, alignment);
  const openBucket = version >= Since.OPTIONS ? fields.integer() : NO_BUCKET;
  if (openBucket !== NO_BUCKET) {
    rule.openBucket = openBucket <= MAX_TIME ? Number(openBucket) : damaged(`a bucket after ${MAX_TIME}`);
  }
  const hasSamples = version < Since.NAN || fields.integer() !== 0n;
  rule.hasSamples = hasSamples && rule.openBucket !== undefined;
  rule.aggregator.load(fields, version);
  return rule;
}

function readChunks(fields: FieldReader, { chunks, settings }: Series): void {
  let size = settings.chunkSize;
  for (let left = readNumber(fields, 'a count'); left > 0; left--) size = readChunk(fields, chunks);
  if (chunks.length === 0) chunks.addChunk(size);
}

function readSamples(fields: FieldReader, series: Series): void {
  series.chunks.addChunk(series.settings.chunkSize);
  for (let left = readNumber(fields, 'a count'); left > 0; left--) {
    const sample = { time: readNumber(fields, 'a timestamp'), value: fields.double() };
    checkOrder(series.chunks, sample);
    series.put(sample.time, sample.value);
  }
}

/** The count is not trusted: the list grows only as items are read. */
function readList<Item>(fields: FieldReader, readItem: () => Item): Item[] {
  const items: Item[] = [];
  for (let left = readNumber(fields, 'a count'); left > 0; left--) items.push(readItem());
  return items;
}
