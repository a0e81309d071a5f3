import type { Bytes } from '../../../support/bytes';
import { parseDouble } from '../../../support/numbers/double';
import { INT64_MAX, type Int64, parseInt64 } from '../../../support/numbers/int64';
import type { Release } from '../../../support/release';
import { type AggregatorKind, aggregatorNamed } from '../aggregators';
import { ABSENT, refuse, type Words } from './words';

const MAX_AGGREGATORS = 16;
/** Redis passes over any more. */
const MAX_LISTED_TIMES = 128;

export interface Aggregation {
  readonly kinds: readonly AggregatorKind[];
  readonly duration: number;
  /** Less than the duration. */
  readonly alignment: number;
  /** What is added to a bucket's start, to report it. */
  readonly shift: number;
  readonly reportsEmpty: boolean;
}

export interface RangeOptions {
  readonly from: number;
  readonly to: number;
  readonly isReversed: boolean;
  readonly wantsLatest: boolean;
  readonly count: number;
  readonly aggregation: Aggregation | undefined;
  readonly values: readonly [min: number, max: number] | undefined;
  /** Ascending, and each once. */
  readonly times: readonly number[] | undefined;
}

/** A bound is undefined where it was given as `-` or `+`. */
interface Bounds {
  readonly from: Int64 | undefined;
  readonly to: Int64 | undefined;
}

/** The words start with the two bounds. The order of the checks is Redis's. */
export function parseRange(words: Words, isReversed: boolean, release: Release): RangeOptions {
  const bounds = {
    from: words.all[0].is('-') ? undefined : (timeIn(words.all[0]) ?? refuse('wrong fromTimestamp')),
    to: words.all[1].is('+') ? undefined : (timeIn(words.all[1]) ?? refuse('wrong toTimestamp')),
  };
  return {
    from: Number(bounds.from ?? 0),
    to: Number(bounds.to ?? INT64_MAX),
    isReversed,
    wantsLatest: words.has('LATEST'),
    count: parseCount(words),
    aggregation: parseAggregation(words, bounds, release),
    values: parseValues(words),
    times: parseTimes(words),
  };
}

/** Undefined for a name that the release doesn't know. */
export function kindNamed(name: string, release: Release): AggregatorKind | undefined {
  const kind = aggregatorNamed(name);
  return kind?.name === 'countnan' || kind?.name === 'countall' ? (release.has('8.6') ? kind : undefined) : kind;
}

function timeIn(word: Bytes | undefined): Int64 | undefined {
  const time = word && parseInt64(word);
  return time !== undefined && time >= 0 ? time : undefined;
}

function parseCount(words: Words): number {
  // It is also the name of an aggregator.
  const isAggregator = (at: number): boolean => words.all[at - 1].is('AGGREGATION') || words.all[at - 1].is('REDUCE');
  let at = words.find('COUNT');
  while (at !== ABSENT && isAggregator(at)) at = words.find('COUNT', at + 1);
  if (at === ABSENT) return Number.POSITIVE_INFINITY;
  if (at + 1 === words.length) refuse('COUNT argument is missing');
  const count = words.integerAt(at + 1) ?? refuse("Couldn't parse COUNT");
  return count > 0 ? Number(count) : refuse('Invalid COUNT value');
}

function parseAggregation(words: Words, bounds: Bounds, release: Release): Aggregation | undefined {
  const at = words.find('AGGREGATION');
  if (at === ABSENT) {
    if (parseAlignment(words) !== undefined) refuse('ALIGN parameter can only be used with AGGREGATION');
    return undefined;
  }
  const duration = words.integerAt(at + 2) ?? refuse("Couldn't parse AGGREGATION");
  const kinds = parseKinds(words.all[at + 1].toString(), release);
  if (duration <= 0) refuse('bucketDuration must be greater than zero');
  const emptyAt = words.find('EMPTY');
  if (emptyAt !== ABSENT && emptyAt !== at + 3 && emptyAt !== at + 5)
    refuse('EMPTY flag should be the 3rd or 5th flag after AGGREGATION flag');
  const shift = Math.floor(Number(duration) * parseReportedPoint(words, at));
  let anchor = parseAlignment(words) ?? 0;
  if (anchor === 'start')
    anchor = bounds.from ?? refuse('start alignment can only be used with explicit start timestamp');
  if (anchor === 'end') anchor = bounds.to ?? refuse('end alignment can only be used with explicit end timestamp');
  const alignment = Number(BigInt(anchor) % BigInt(duration));
  return { kinds, duration: Number(duration), alignment, shift, reportsEmpty: emptyAt !== ABSENT };
}

function parseKinds(list: string, release: Release): AggregatorKind[] {
  const names = release.has('8.8') ? list.split(',', MAX_AGGREGATORS + 1) : [list];
  return names.map((name, index) => {
    if (name === '' && names.length > 1) refuse('Empty aggregation type in list');
    if (index === MAX_AGGREGATORS) refuse('Too many aggregation types');
    return kindNamed(name, release) ?? refuse('Unknown aggregation type');
  });
}

/** How far into a bucket its reported time lies, from 0 to 1. */
function parseReportedPoint(words: Words, aggregationAt: number): number {
  const at = words.find('BUCKETTIMESTAMP');
  if (at === ABSENT) return 0;
  if (at !== aggregationAt + 3 && at !== aggregationAt + 4)
    refuse('BUCKETTIMESTAMP flag should be the 3rd or 4th flag after AGGREGATION flag');
  const word = words.required(at + 1);
  if (word.is('-') || word.is('START')) return 0;
  if (word.is('~') || word.is('MID')) return 0.5;
  return word.is('+') || word.is('END') ? 1 : refuse('unknown BUCKETTIMESTAMP parameter');
}

function parseAlignment(words: Words): Int64 | 'start' | 'end' | undefined {
  const at = words.find('ALIGN');
  if (at === ABSENT) return undefined;
  const word = words.required(at + 1);
  if (word.is('-') || word.is('START')) return 'start';
  if (word.is('+') || word.is('END')) return 'end';
  return timeIn(word) ?? refuse('unknown ALIGN parameter');
}

function parseValues(words: Words): RangeOptions['values'] {
  const at = words.find('FILTER_BY_VALUE');
  if (at === ABSENT) return undefined;
  if (at + 2 >= words.length) refuse('FILTER_BY_VALUE one or more arguments are missing');
  return [
    parseDouble(words.all[at + 1].toString()) ?? refuse("Couldn't parse MIN"),
    parseDouble(words.all[at + 2].toString()) ?? refuse("Couldn't parse MAX"),
  ];
}

function parseTimes(words: Words): number[] | undefined {
  const at = words.find('FILTER_BY_TS');
  if (at === ABSENT) return undefined;
  const times = new Set<number>();
  for (const word of words.all.slice(at + 1, at + 1 + MAX_LISTED_TIMES)) {
    const time = timeIn(word);
    if (time === undefined) break;
    times.add(Number(time));
  }
  if (times.size === 0) refuse('FILTER_BY_TS one or more arguments are missing');
  return [...times].sort((a, b) => a - b);
}
