import { formatCount } from '../format';
import { type Row, Table } from '../parts/table';
import type { Api } from '../server/api';
import { type Batches, ranges } from '../server/batches';
import type { Bytes } from '../server/bytes';
import type { View } from './view';

const rows = (api: Api, name: Bytes): Batches<Row> =>
  ranges(async (first, last) => {
    const elements = await api.read<Bytes[]>('LRANGE', name, first, last);
    return elements.map((element, offset) => [String(first + offset), element]);
  });

export const list: View = {
  label: 'list',
  measure: async (api, name) => formatCount(await api.read<number>('LLEN', name), 'element'),
  Body: ({ name }) => <Table columns={['Index', 'Element']} rows={(api) => rows(api, name)} />,
};
