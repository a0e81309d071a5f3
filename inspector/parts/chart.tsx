import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

export type Point = readonly [x: number, y: number];

interface Props {
  readonly title: string;
  /** In order of x. */
  readonly points: readonly Point[];
  /** The range of x, if wider than that of the points. */
  readonly span?: readonly [from: number, to: number];
  /** Spend the height on the range of the points, even if that leaves zero out. */
  readonly isFitted?: boolean;
  formatX(x: number): string;
  formatY(y: number): string;
}

/** A line over a baseline. Its caption gives the last point, or the one under the pointer. */
export function Chart({ title, points, span, isFitted, formatX, formatY }: Props): VNode {
  const [pointer, setPointer] = useState<number>();
  const [from, to] = span ?? [points[0]?.[0] ?? 0, points.at(-1)?.[0] ?? 0];
  const peak = points.reduce((most, [, y]) => Math.max(most, y), -Infinity);
  const low = points.reduce((least, [, y]) => Math.min(least, y), Infinity);
  // A level line has no range to fit.
  const base = isFitted && low < peak ? low : 0;
  const [bottom, top] = [Math.min(low, base), Math.max(peak, base)];
  const extent = isFitted ? `${formatY(low)} to ${formatY(peak)}` : `peak ${formatY(peak)}`;
  const across = (x: number): number => (100 * (x - from)) / (to - from || 1);
  const down = (y: number): number => 100 - (100 * (y - bottom)) / (top - bottom || 1);
  const line = points.map(([x, y]) => `${across(x)},${down(y)}`).join(' ');
  const pointed = pointer === undefined ? undefined : points.find(([x]) => across(x) >= pointer);
  const last = points.at(-1);
  const shown = pointed ?? last;

  return (
    <figure class="chart">
      <figcaption>
        <span class="title">{title}</span>
        <small class="quiet">{pointed ? formatX(pointed[0]) : last && extent}</small>
        <strong>{shown ? formatY(shown[1]) : '–'}</strong>
      </figcaption>
      <svg
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        aria-hidden="true"
        onPointerMove={({ clientX, currentTarget }) => {
          const { left, width } = currentTarget.getBoundingClientRect();
          setPointer((100 * (clientX - left)) / width);
        }}
        onPointerLeave={() => setPointer(undefined)}
      >
        <path class="rule" d={`M0,${down(base)}H100${pointed ? `M${across(pointed[0])},0V100` : ''}`} />
        {last && <path class="area" d={`M${line}V${down(base)}H${across(points[0][0])}`} />}
        <polyline points={line} />
      </svg>
    </figure>
  );
}
