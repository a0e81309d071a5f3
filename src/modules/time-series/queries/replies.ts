import type { Reply } from '../../../protocol/reply';
import { upperAscii } from '../../../support/bytes';
import { INT64_MAX } from '../../../support/numbers/int64';
import type { AggregatorKind } from '../aggregators';
import { writeLabels, writeSample, writeValue } from '../replies';
import { type Label, MAX_TIME, type Sample } from '../samples';
import type { Rows } from './rows';
import type { Grouping, ShownLabels } from './selection';

export function writeRows(reply: Reply, rows: Rows): void {
  reply.array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const time = rows.time(row);
    reply.array(1 + rows.width);
    // Only the middle or the end of a vast bucket lies so far out.
    reply.integer(time <= MAX_TIME ? time : time < INT64_MAX ? BigInt(time) : INT64_MAX);
    for (let column = 0; column < rows.width; column++) writeValue(reply, rows.value(row, column));
  }
}

export function writeLastSample(
  reply: Reply,
  key: string,
  labels: readonly Label[],
  shown: ShownLabels,
  sample: Sample | undefined,
): void {
  writeHead(reply, key, labels, shown, {});
  if (sample === undefined) reply.array(0);
  else writeSample(reply, sample);
}

export function writeSeries(
  reply: Reply,
  key: string,
  labels: readonly Label[],
  shown: ShownLabels,
  kinds: readonly AggregatorKind[],
  rows: Rows,
): void {
  writeHead(reply, key, labels, shown, { aggregators: kinds.map(({ name }) => name) });
  writeRows(reply, rows);
}

export function writeGroup(
  reply: Reply,
  { label, reducer }: Grouping,
  value: string,
  sources: readonly string[],
  shown: ShownLabels,
  rows: Rows,
): void {
  const labels: Label[] = [[label, value]];
  // RESP3 has places of their own for these, and shows them as labels only on request.
  if (reply.protocol === 2 || shown !== 'all')
    labels.push(['__reducer__', reducer.name], ['__source__', sources.join(',')]);
  writeHead(reply, `${label}=${value}`, labels, shown, { reducers: [reducer.name], sources });
  writeRows(reply, rows);
}

/** All of a series' entry but its samples, which follow. Only RESP3 has the `notes`, each as a map of its own. */
function writeHead(
  reply: Reply,
  name: string,
  labels: readonly Label[],
  shown: ShownLabels,
  notes: Readonly<Record<string, readonly string[]>>,
): void {
  const written = reply.protocol === 3 ? Object.entries(notes) : [];
  if (reply.protocol === 2) reply.array(3);
  reply.bulk(name);
  if (reply.protocol === 3) reply.array(2 + written.length);
  writeLabels(reply, shown === 'all' ? labels : shown.map((wanted) => select(labels, wanted)));
  for (const [field, values] of written) reply.value({ [field]: values });
}

/** Unlike a filter, it takes a label's name in any case. */
function select(labels: readonly Label[], wanted: string): readonly [string, string | undefined] {
  const isWanted = ([name]: Label): boolean => name.length === wanted.length && upperAscii(name) === upperAscii(wanted);
  return labels.find(isWanted) ?? [wanted, undefined];
}
