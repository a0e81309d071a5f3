import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { type Batches, pairs, scan } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

async function* rows(api: Api, name: Bytes): Batches<Row> {
  for await (const found of scan(api, ['HSCAN', name])) yield pairs(found);
}

export const hash: View = {
  label: 'hash',
  measure: async (api, name) => formatCount(await api.read<number>('HLEN', name), 'field'),
  Body: ({ name }) => <Table columns={['Field', 'Value']} rows={(api) => rows(api, name)} />,
};
