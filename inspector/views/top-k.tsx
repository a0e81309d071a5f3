import { Figures } from '../parts/figures';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { type Batches, pairs } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

async function* rows(api: Api, name: Bytes): Batches<Row> {
  const ranking = pairs(await api.read<(Bytes | number)[]>('TOPK.LIST', name, 'WITHCOUNT'));
  yield ranking.map(([item, count]) => [
    count.toLocaleString('en'),
    <div class="bar" style={{ width: `${(100 * Number(count)) / Number(ranking[0][1])}%` }} />,
    String(item),
  ]);
}

export const topK: View = {
  label: 'top-k',
  Body: ({ name }) => (
    <>
      <Figures command="TOPK.INFO" name={name} />
      <Table columns={['Estimated count', 'Against the first', 'Item']} rows={(api) => rows(api, name)} />
    </>
  ),
};
