import type { VNode } from 'preact';
import { formatDuration, formatRate, formatSize } from '../format';
import { Chart, type Point } from '../parts/chart';
import type { Sample } from '../server/pulse';

/** The charts start this wide, and widen as samples come. */
const LEAST_SPAN_MS = 20_000;

interface Measure {
  readonly title: string;
  /** NaN where there is nothing to draw. */
  between(before: Sample, after: Sample): number;
  format(value: number): string;
}

/** A restart or CONFIG RESETSTAT sets the counters back. */
const growth = (field: string, before: Sample, after: Sample): number =>
  Math.max(0, Number(after.info[field]) - Number(before.info[field]));

const rate = (title: string, field: string): Measure => ({
  title,
  between: (before, after) => (1000 * growth(field, before, after)) / (after.takenAt - before.takenAt),
  format: formatRate,
});

const MEASURES: readonly Measure[] = [
  rate('Operations', 'total_commands_processed'),
  {
    title: 'Hit ratio',
    between(before, after) {
      const hits = growth('keyspace_hits', before, after);
      return hits / (hits + growth('keyspace_misses', before, after));
    },
    format: (ratio) => `${Math.round(100 * ratio)}%`,
  },
  { title: 'Memory', between: (_before, { info }) => Number(info.used_memory), format: formatSize },
  rate('Evictions', 'evicted_keys'),
  rate('Expiries', 'expired_keys'),
];

export function Activity({ samples }: { samples: readonly Sample[] }): VNode {
  const end = samples[samples.length - 1].takenAt;
  const start = Math.min(samples[0].takenAt, end - LEAST_SPAN_MS);
  const pointsOf = ({ between }: Measure): Point[] =>
    samples
      .map((sample, index): Point => [sample.takenAt, between(samples[index - 1] ?? sample, sample)])
      .filter(([, value]) => Number.isFinite(value));

  return (
    <section class="activity" aria-label="Activity">
      {MEASURES.map((measure) => (
        <Chart
          key={measure.title}
          title={measure.title}
          points={pointsOf(measure)}
          span={[start, end]}
          formatX={(time) => `${formatDuration(end - time)} ago`}
          formatY={measure.format}
        />
      ))}
    </section>
  );
}
