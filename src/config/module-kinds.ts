// Each of Redis's modules checks its own settings, in its own words.
import { parseDouble } from '../support/numbers/double';
import { parseInt64Text } from '../support/numbers/int64';
import { integer, type Kind } from './kinds';

/** One rule of `ts-compaction-policy`. Times are in milliseconds. */
export interface CompactionPolicyRule {
  /** In lower case. */
  readonly aggregator: string;
  readonly bucket: number;
  readonly retention: number;
  readonly alignment: number;
}

/** A higher rate is accepted, and lowered to this. */
export const HIGHEST_ERROR_RATE = 0.25;
const AGGREGATOR = /^(min|max|sum|avg|twa|count(nan|all)?|first|last|range|(std|var)\.[ps])$/;
/** Largest first. `M` is minutes, and `m` milliseconds. */
const MILLISECONDS_IN: Readonly<Record<string, number>> = { d: 86_400_000, h: 3_600_000, M: 60_000, s: 1000, m: 1 };

export function filterSize(name: string, min: number, max: number): Kind<number> {
  return {
    parse(text) {
      const value = parseInt64Text(text);
      if (value === undefined) throw new Error(`Invalid value for \`${name}\``);
      if (value < min || value > max) throw new Error(`Value for \`${name}\` must be in the range [${min}, ${max}]`);
      return { value: Number(value), text };
    },
  };
}

export const errorRate: Kind<number> = {
  parse(input) {
    const rate = parseDouble(input);
    if (rate === undefined) throw new Error('Invalid value for `bf-error-rate`');
    if (rate <= 0 || rate >= 1) throw new Error('Value for `bf-error-rate` must be in the range (0.000000, 1.000000)');
    const value = Math.min(rate, HIGHEST_ERROR_RATE);
    return { value, text: value === rate ? input : String(value) };
  },
};

export function seriesChoice<const Choice extends string>(what: string, ...choices: Choice[]): Kind<Choice> {
  return {
    parse(input) {
      const value = choices.find((choice) => choice === input.toLowerCase());
      if (value === undefined) throw new Error(`Invalid ${what}: ${input}`);
      return { value, text: value };
    },
  };
}

export const chunkSize: Kind<number> = {
  parse(input, current) {
    const parsed = integer(48, 2 ** 20).parse(input, current);
    if (parsed.value % 8 === 0) return parsed;
    throw new Error('TSDB: CHUNK_SIZE value must be a multiple of 8 in the range [48 .. 1048576]');
  },
};

export const sampleDifference: Kind<number> = {
  parse(input) {
    const invalid = 'Invalid value for `ts-ignore-max-val-diff`';
    const value = parseDouble(input);
    if (value === undefined) throw new Error(invalid);
    if (value < 0 || value === Infinity) {
      const message = `${invalid}. Value must be in the range [0.000000 .. ${BigInt(Number.MAX_VALUE)}`;
      // Redis cuts it short.
      throw new Error(message.slice(0, 255));
    }
    return { value, text: value < 1e21 ? value.toFixed(6) : `${BigInt(value)}.000000` };
  },
};

/** Rules of the form `aggregator:bucket:retention[:alignment]`, with `;` between them. */
export const compactionPolicy: Kind<readonly CompactionPolicyRule[]> = {
  parse(input) {
    const value = splitAt(';', input).map((text) => {
      const rule = parseRule(text);
      if (rule === undefined) throw new Error(`Invalid compaction policy: ${input}`);
      return rule;
    });
    return { value, text: value.map(formatRule).join(';') };
  },
};

function splitAt(separator: string, text: string): string[] {
  return text.split(separator).filter((part) => part !== '');
}

function parseRule(text: string): CompactionPolicyRule | undefined {
  const [name = '', ...spans] = splitAt(':', text);
  const aggregator = name.toLowerCase();
  const times = spans.map(parseSpan);
  if (!AGGREGATOR.test(aggregator) || times.length < 2 || times.length > 3) return undefined;
  const [bucket, retention, alignment = 0] = times;
  return bucket > 0 && times.every(Number.isSafeInteger) ? { aggregator, bucket, retention, alignment } : undefined;
}

/** NaN if it is malformed. Only zero needs no unit. */
function parseSpan(text: string): number {
  if (/^0+$/.test(text)) return 0;
  return /^\d+[dhMsm]$/.test(text) ? Number.parseInt(text, 10) * MILLISECONDS_IN[text.slice(-1)] : Number.NaN;
}

function formatRule({ aggregator, bucket, retention, alignment }: CompactionPolicyRule): string {
  const times = alignment === 0 ? [bucket, retention] : [bucket, retention, alignment];
  return [aggregator, ...times.map(formatSpan)].join(':');
}

function formatSpan(milliseconds: number): string {
  const unit = Object.keys(MILLISECONDS_IN).find((each) => milliseconds % MILLISECONDS_IN[each] === 0) ?? 'm';
  return `${milliseconds / MILLISECONDS_IN[unit]}${unit}`;
}
