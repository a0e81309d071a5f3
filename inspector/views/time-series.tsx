import { formatCount, formatDate, formatNumber, formatSpan } from '../format';
import { Chart, type Point } from '../parts/chart';
import { type Field, Fields } from '../parts/fields';
import { Overview } from '../parts/overview';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { BATCH, type Batches } from '../server/batches';
import type { Bytes } from '../server/bytes';
import { type Info, readInfo } from '../server/info';
import type { View } from './view';

type Sample = [timestamp: number | bigint, value: Bytes];
type Rule = [target: Bytes, bucket: number, aggregator: Bytes];

/** The server averages a longer series down to this many points. */
const MOST_POINTS = 400;

function describe({ labels, retentionTime, sourceKey, rules }: Info): Field[] {
  const fields = [...(labels as [Bytes, Bytes][])];
  if (retentionTime !== 0) fields.push(['retention', formatSpan(Number(retentionTime))]);
  if (sourceKey !== null) fields.push(['compacted from', String(sourceKey)]);
  for (const [target, bucket, aggregator] of rules as Rule[]) {
    fields.push([`${aggregator.toLowerCase()} per ${formatSpan(Number(bucket))} into`, target]);
  }
  return fields;
}

async function readOverview(api: Api, name: Bytes): Promise<{ title: string; points: Point[]; fields: Field[] }> {
  const info = await readInfo(api, 'TS.INFO', name);
  const bucket = Math.ceil((Number(info.lastTimestamp) - Number(info.firstTimestamp) + 1) / MOST_POINTS);
  const isLong = Number(info.totalSamples) > MOST_POINTS;
  const samples = await api.read<Sample[]>(
    'TS.RANGE',
    name,
    '-',
    '+',
    ...(isLong ? ['AGGREGATION', 'avg', bucket] : []),
  );
  return {
    title: isLong ? `Average per ${formatSpan(bucket)}` : 'Samples',
    points: samples.map(([time, value]): Point => [Number(time), Number(value)]).filter(([, y]) => Number.isFinite(y)),
    fields: describe(info),
  };
}

async function* rows(api: Api, name: Bytes): Batches<Row> {
  for (let newest: bigint | '+' = '+'; newest !== -1n; ) {
    const samples: Sample[] = await api.read('TS.REVRANGE', name, '-', newest, 'COUNT', BATCH);
    yield samples.map(([time, value]) => [String(time), formatDate(Number(time)), value]);
    if (samples.length < BATCH) return;
    newest = BigInt(samples[BATCH - 1][0]) - 1n;
  }
}

export const timeSeries: View = {
  label: 'series',
  measure: async (api, name) => formatCount(Number((await readInfo(api, 'TS.INFO', name)).totalSamples), 'sample'),
  Body: ({ name }) => (
    <>
      <Overview load={(api) => readOverview(api, name)}>
        {({ title, points, fields }) => (
          <>
            <Chart title={title} points={points} isFitted formatX={formatDate} formatY={formatNumber} />
            <Fields fields={fields} />
          </>
        )}
      </Overview>
      <Table columns={['Timestamp, newest first', 'UTC', 'Value']} rows={(api) => rows(api, name)} />
    </>
  ),
};
