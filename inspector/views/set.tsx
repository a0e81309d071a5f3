import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { type Batches, scan } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

async function* rows(api: Api, name: Bytes): Batches<Row> {
  for await (const found of scan(api, ['SSCAN', name])) yield found.map((member) => [member]);
}

export const set: View = {
  label: 'set',
  measure: async (api, name) => formatCount(await api.read<number>('SCARD', name), 'member'),
  Body: ({ name }) => <Table columns={['Member']} rows={(api) => rows(api, name)} />,
};
